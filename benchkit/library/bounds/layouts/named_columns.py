"""A table with named columns: a user's own, a submission to Ghent, or one in the catalog."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress

from benchkit.claims.bounds import Kind
from benchkit.claims.values import same_value
from benchkit.formats.text.numerals import is_absent, real_number
from benchkit.formats.text.sheets import Row, Sheet
from benchkit.library.bounds.columns import (
    HEADINGS,
    find_table,
    is_marked,
    is_summary,
    marks_optima,
)
from benchkit.library.bounds.dates import iso_date, orders_of
from benchkit.library.bounds.layouts.figures import Figure, Reading
from benchkit.library.bounds.layouts.ghent import stated_dates, submission_date
from benchkit.model.errors import InputError, unknown_name

_BOUND_COLUMNS = {"lower_bound": "lower", "upper_bound": "upper", "optimum": "optimal"}
_COLUMNS = {
    **{name: HEADINGS[name] for name in ("instance", "set", *_BOUND_COLUMNS)},
    "source": ("author", "authors"),
    "date": ("year", "submission date"),
}
_VALUE_AND_KIND = {"value": HEADINGS["value"], "kind": ("type",)}
_INFEASIBLE = ("infeasible", "unsat", "inf", "infty")
_KINDS: dict[str, tuple[Kind, ...]] = {
    "lower": ("lower",),
    "lb": ("lower",),
    "upper": ("upper",),
    "ub": ("upper",),
    "heuristic": ("upper",),
    "optimal": ("lower", "upper"),
    "optimum": ("lower", "upper"),
    "infeasible": ("infeasible",),
}

IsReal = Callable[[str], bool]


def read_named_columns(text: str, source: str, is_real: IsReal = lambda _: False) -> Reading:
    """Only an instance whose name `is_real` may have a bound that is no whole number."""
    sheet = _sheet(text, source)
    reading = Reading(stray=list(sheet.ignored))
    if stated := stated_dates(text[:10_000]):  # the head of a submission to Ghent
        reading = Reading(unused=list(sheet.ignored))
        try:
            reading.date = submission_date(stated)
        except InputError as error:
            raise InputError(error.cause, source) from None
    orders = orders_of(row.text("date") for row in sheet.rows)
    has_marks = "upper_bound" in sheet.columns and marks_optima(sheet)
    for row in map(_with_marked_optimum, sheet.rows) if has_marks else sheet.rows:
        if is_summary(row):
            reading.stray.append(f"line {row.line}, which sums up the others")
            continue
        if not row.text("instance"):
            raise row.error("the instance is missing")
        name = "/".join(filter(None, [row.text("set"), row.text("instance")]))
        try:
            date = iso_date(row.text("date"), orders)
        except InputError as error:
            raise row.error(error.cause) from None
        bounds = list(dict.fromkeys(_bounds(row, name, is_real)))
        if not bounds:
            reading.stray.append(f"line {row.line}, which has no bound")
        for kind, value in bounds:
            reading.figures.append(Figure(name, kind, value, date, row.text("source"), row.line))
    return reading


def _with_marked_optimum(row: Row) -> Row:
    optimum = row.text("upper_bound") if is_marked(row) else ""
    return row._replace(cells=row.cells | {"optimum": optimum})


def _sheet(text: str, source: str) -> Sheet:
    def has_bounds(found: set[str]) -> bool:
        return "instance" in found and bool(found & _BOUND_COLUMNS.keys())

    # Without a kind, a column of values says nothing that a bound could rest on.
    has_kinds = {"instance", "value", "kind"}.issubset
    sheet = find_table(text, source, _COLUMNS | _VALUE_AND_KIND, has_kinds)
    sheet = sheet or find_table(text, source, _COLUMNS, has_bounds)
    if sheet is None:
        cause = "expected the column instance, with lower_bound, upper_bound, or value and kind"
        raise InputError(cause, source, 1)
    return sheet


def _value(row: Row, column: str, name: str, is_real: IsReal) -> float | None:
    try:
        return row.number(column)
    except InputError:
        with suppress(ValueError):
            value = real_number(row.text(column), row.delimiter)
            if is_real(name):
                return value
            if value % 1 and same_value(value, round(value)):
                return round(value)
        raise


def _bounds(row: Row, name: str, is_real: IsReal) -> Iterator[tuple[Kind, float | None]]:
    columns = dict(_BOUND_COLUMNS)
    if row.text("kind") or not is_absent(row.text("value")):
        columns["value"] = re.sub(r"[ _-]?bound$", "", row.text("kind").lower())
        if columns["value"] not in _KINDS:
            raise row.error(unknown_name("kind of bound", row.text("kind"), _KINDS))
    for column, word in columns.items():
        cell = row.text(column).lower()
        if _KINDS[word] == ("upper",) and cell == "inf":  # no schedule is known
            continue
        if word == "infeasible" or cell in _INFEASIBLE:
            yield "infeasible", None
        elif word == "optimal" and (span := re.fullmatch(r"(\d+)\.\.(\d+)", cell)):
            yield "lower", row.convert(span[1], column)
            yield "upper", row.convert(span[2], column)
        elif (value := _value(row, column, name, is_real)) is not None:
            yield from ((kind, value) for kind in _KINDS[word])

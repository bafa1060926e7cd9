"""A table with named columns: a user's own, a submission to Ghent, or one in the catalog."""

import math
import re
from collections.abc import Callable, Iterator
from contextlib import suppress

from benchkit.claims.bounds import Kind
from benchkit.claims.values import same_value
from benchkit.formats.text.numerals import is_absent, real_number
from benchkit.formats.text.sheets import Row
from benchkit.library.bounds.columns import NOT_STATED, StatedColumns, Table, says_yes
from benchkit.library.bounds.dates import iso_date, orders_of
from benchkit.library.bounds.layouts.figures import Figure, Reading
from benchkit.library.bounds.layouts.ghent import stated_dates, submission_date
from benchkit.model.errors import InputError, unknown_name

BOUND_ROLES = (
    *("instance", "lower_bound", "upper_bound", "best_known", "optimum", "proved"),
    *("objective", "kind", "set", "source", "date"),
)
_BOUND_COLUMNS = {"lower_bound": "lower", "upper_bound": "upper", "optimum": "optimal"}
_FRACTION = re.compile(r"(?![1-9]\d{0,2}[.,]\d{3}$)\d{1,15}[.,]\d+")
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


def read_named_columns(
    text: str,
    source: str,
    is_real: IsReal = lambda _: False,
    columns: StatedColumns = NOT_STATED,
    is_maximised: Callable[[str], bool] = lambda _: False,
) -> Reading:
    """Only an instance whose name `is_real` may have a bound that is no whole number.

    A best-known value is a lower bound if the instance `is_maximised`.
    """
    table = _table(text, source, columns)
    rows = list(table.rows())
    unused = [*table.ignored, *table.unused_columns()]
    reading = Reading(stray=unused)
    if stated := stated_dates(text[:10_000]):  # the head of a submission to Ghent
        reading = Reading(unused=unused)
        try:
            reading.date = submission_date(stated)
        except InputError as error:
            raise InputError(error.cause, source) from None
    orders = orders_of(row.text("date") for row in rows)
    for row in rows:
        name = "/".join(filter(None, [row.text("set"), row.text("instance")]))
        try:
            date = iso_date(row.text("date"), orders)
        except InputError as error:
            raise row.error(error.cause) from None
        side = "lower_bound" if is_maximised(name) else "upper_bound"
        bounds = list(dict.fromkeys(_bounds(_with_best_known_as(side, row), name, is_real)))
        if not bounds:
            reading.stray.append(f"line {row.line}, which has no bound")
        for kind, value in bounds:
            reading.figures.append(Figure(name, kind, value, date, row.text("source"), row.line))
    return reading


def _with_best_known_as(side: str, row: Row) -> Row:
    """`side` is the bound that a schedule gives. If that is proved, it is the optimum too."""
    cells = dict(row.cells)
    if "best_known" in cells and not cells.get(side):
        cells[side] = cells["best_known"]
    if says_yes(row, "proved") and not cells.get("optimum"):
        cells["optimum"] = cells.get(side, "")
    return row._replace(cells=cells)


def _table(text: str, source: str, columns: StatedColumns) -> Table:
    table = Table(text, source, columns)
    for role in ("source", "date"):
        table.find_label(role)
    # Without a kind, a column of values may hold means, or values of infeasible schedules.
    if (table.has("kind") or table.headed("kind")) and table.headed("objective"):
        table.find_figure("objective")
        table.find_label("kind")
    elif table.has("objective") and not table.has("best_known", "upper_bound"):
        table.find_label("kind")
        if not table.has("kind"):
            table.roles["best_known"] = table.roles.pop("objective")
    table.find_figure("lower_bound")
    if not table.has("best_known", "upper_bound"):
        found = table.headed("upper_bound", "best_known")
        is_best_known = bool(found) and not table.headed("upper_bound")
        table.find_figure("best_known" if is_best_known else "upper_bound", found)
    if table.has("best_known", "upper_bound"):
        marks = filter(table.has_marks, table.headed("proved", "optimum"))
        table.find_figure("proved", list(marks))
    table.find_figure("optimum")
    if not table.has(*_BOUND_COLUMNS, "best_known", "objective"):
        advice = "The other roles of a bound are lower_bound and optimum"
        raise table.missing("upper_bound", table.possible_values(), advice)
    return table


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
            if column == "lower_bound" and _FRACTION.fullmatch(row.text(column)):
                # An LP's bound holds for the next whole number too, unless the excess is noise.
                return math.ceil(value - max(0.01, 1e-6 * value))
        raise


def _bounds(row: Row, name: str, is_real: IsReal) -> Iterator[tuple[Kind, float | None]]:
    columns = dict(_BOUND_COLUMNS)
    if row.text("kind") or not is_absent(row.text("objective")):
        columns["objective"] = re.sub(r"[ _-]?bound$", "", row.text("kind").lower())
        if columns["objective"] not in _KINDS:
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

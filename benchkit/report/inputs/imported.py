"""Reads tables of results and of reference values that were made elsewhere."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from benchkit.formats.text.decoding import read_text
from benchkit.formats.text.headings import heading_key
from benchkit.formats.text.ignored import warn_ignored
from benchkit.formats.text.numerals import is_absent, real_number, whole_number
from benchkit.formats.text.sheets import Row, Sheet, find_grid
from benchkit.library.bounds.columns import (
    HEADINGS,
    Headings,
    find_table,
    is_marked,
    is_summary,
    marks_optima,
)
from benchkit.model.errors import InputError, quoted, unknown_name

_REFERENCE_COLUMNS: Headings = {
    "instance": HEADINGS["instance"],
    "set": ("problem", *HEADINGS["set"]),
    "best_known": ("upper_bound", *HEADINGS["upper_bound"]),
    "optimum": HEADINGS["optimum"],
}
_RESULT_COLUMNS: Headings = {
    **_REFERENCE_COLUMNS,
    "solver": ("method", "algorithm", "solver name", "heuristic"),
    "objective": ("makespan", "value"),
    "lower_bound": ("lb", "bound", "best bound"),
    "wall_seconds": ("time", "seconds", "runtime", "wall time", "elapsed", "cpu time", "cpu"),
    "seed": ("replication", "repetition", "trial", "run"),
    **dict.fromkeys(("status", "time_limit", "sense"), ()),
}
_NO_ANSWER = ("time limit", "timeout", "memory", "crash", "error", "no solution")
_STATUSES = {
    **{name: name for name in ("optimal", "feasible", "infeasible", "invalid", "unsupported")},
    **dict.fromkeys(("opt", "optimum", "optimal solution"), "optimal"),
    **dict.fromkeys(("sat", "satisfied", "satisfiable"), "feasible"),
    **dict.fromkeys(("unsat", "unsatisfiable"), "infeasible"),
    **dict.fromkeys(("unknown", *_NO_ANSWER), "unknown"),
}
_STATUS_BY_KEY = {heading_key(word): status for word, status in _STATUSES.items()}
_SECONDS_IN = {r"ms(ecs?)?|milliseconds": 1e-3, r"min(ute)?s?": 60.0, r"h(ours?|rs)?": 3600.0}
_UPPER_BOUND_KEYS = ("ub", "upper", "upperbound", "ubvalue")


class Name(NamedTuple):
    """An instance as a table names it. `set` may be empty."""

    set: str
    instance: str

    def __str__(self) -> str:
        return "/".join(filter(None, self))


@dataclass
class Claim:
    """A row of a table of results. `sense` is empty where the table does not state it."""

    name: Name
    line: int
    solver: str
    seed: int
    status: str
    sense: str
    objective: float | None
    lower_bound: float | None
    best_known: float | None
    optimum: float | None
    wall_seconds: float | None
    time_limit: float | None


class ReferenceValue(NamedTuple):
    """A row of a table of best-known values."""

    name: Name
    line: int
    value: float


def read_reference_values(path: Path) -> list[ReferenceValue]:
    """The rows that have a best-known value or an optimum."""

    def suffices(found: set[str]) -> bool:
        return "instance" in found and bool(found & {"best_known", "optimum"})

    sheet = find_table(read_text(path), str(path), _REFERENCE_COLUMNS, suffices)
    if sheet is None:
        raise InputError("expected the columns instance and best_known", str(path), 1)
    ignored = list(sheet.ignored)
    has_marks = "best_known" in sheet.columns and marks_optima(sheet)
    if has_marks:
        ignored.append("the column that marks optima")
    values = []
    for row in _instance_rows(sheet, ignored):
        value, _ = _best_known_and_optimum(row, has_marks)
        if value is None:
            ignored.append(f"line {row.line}, which has no value")
        else:
            values.append(ReferenceValue(_name(row), row.line, value))
    warn_ignored(str(path), ignored)
    return values


def read_claims(path: Path) -> list[Claim]:
    """The rows of a table of results. The file's name stands in for a solver that is not named."""
    text = read_text(path)
    sheet = _results_sheet(text, str(path))
    ignored = list(sheet.ignored)
    has_marks = marks_optima(sheet) and not _all_optima_fit(sheet)
    rows = list(_instance_rows(sheet, ignored))
    if not rows:
        raise InputError("there is no result below the header", str(path))
    if _repeats_objective(text, rows):
        ignored.append("the upper bounds, which repeat the objective")
        rows = [row._replace(cells=row.cells | {"best_known": ""}) for row in rows]
    seeds = _seeds(rows)
    units = {column: _seconds_a_unit(text, column) for column in ("wall_seconds", "time_limit")}
    claims = []
    for row in rows:
        status, objective = _outcome(row, has_marks, ignored)
        best_known, optimum = _best_known_and_optimum(row, has_marks)
        claim = Claim(
            name=_name(row),
            line=row.line,
            solver=row.text("solver") or path.stem,
            seed=seeds[row.text("seed")],
            status=status,
            sense=_sense(row),
            objective=objective,
            lower_bound=_value(row, "lower_bound"),
            best_known=best_known,
            optimum=optimum,
            wall_seconds=_seconds(row, "wall_seconds", units),
            time_limit=_seconds(row, "time_limit", units),
        )
        claims.append(claim)
    warn_ignored(str(path), ignored)
    return claims


def _results_sheet(text: str, source: str) -> Sheet:
    """Beside a makespan, a column such as "cost" or "result" is something else."""
    suffices = {"instance", "objective"}.issubset
    rarer = {**_RESULT_COLUMNS, "objective": HEADINGS["value"]}
    sheet = find_table(text, source, _RESULT_COLUMNS, suffices)
    sheet = sheet or find_table(text, source, rarer, suffices)
    if sheet is None:
        cause = "expected a run folder, or a table with the columns instance and objective"
        raise InputError(cause, source)
    return sheet


def _all_optima_fit(sheet: Sheet) -> bool:
    """Tardiness optima may all be 0 or 1, and then look like marks."""
    return all(row.text("optimum") == row.text("objective") for row in sheet.rows)


def _repeats_objective(text: str, rows: list[Row]) -> bool:
    """A column "UB" may be the solver's own bound, and would then put it 0% from the best known."""
    if heading_key(_heading(text, "best_known")) not in _UPPER_BOUND_KEYS:
        return False
    return all(_value(row, "best_known") == _value(row, "objective") for row in rows)


def _instance_rows(sheet: Sheet, ignored: list[str]) -> Iterator[Row]:
    for row in sheet.rows:
        if is_summary(row):
            ignored.append(f"line {row.line}, which sums up the others")
        elif not row.text("instance"):
            raise row.error("the instance is missing")
        elif "solver" in sheet.columns and not row.text("solver"):
            raise row.error("the solver is missing")
        else:
            yield row


def _name(row: Row) -> Name:
    return Name(row.text("set"), row.text("instance"))


def _value(row: Row, column: str) -> float | None:
    word = row.text(column)
    if is_absent(word) or word.lower().lstrip("+-") in ("inf", "infinity"):
        return None
    try:
        return real_number(word, row.delimiter)
    except ValueError as error:
        raise row.error(f"the {column} {quoted(word, 30)} {error}") from None


def _best_known_and_optimum(row: Row, has_marks: bool) -> tuple[float | None, float | None]:
    best_known = _value(row, "best_known")
    optimum = None if has_marks else _value(row, "optimum")
    if best_known is None:
        return optimum, optimum
    if optimum is not None and not math.isclose(optimum, best_known):
        raise row.error(f"the best known is {best_known:.15g}, but the optimum {optimum:.15g}")
    return best_known, optimum


def _outcome(row: Row, has_marks: bool, ignored: list[str]) -> tuple[str, float | None]:
    """The status and the objective value, each held against the other."""
    word = row.text("status")
    stated = "unknown" if is_absent(word) else _STATUS_BY_KEY.get(heading_key(word))
    if stated is None:
        raise row.error(unknown_name("status", word, _STATUSES))
    objective = _value(row, "objective")
    if stated in ("infeasible", "invalid", "unsupported"):
        if objective is not None:
            ignored.append(f"the objective in line {row.line}, whose status is {stated}")
        return stated, None
    if objective is None:
        if stated != "unknown":
            ignored.append(f"the status {stated} in line {row.line}, which has no objective")
        return "unknown", None
    is_optimal = stated == "optimal" or (has_marks and is_marked(row))
    return "optimal" if is_optimal else "feasible", objective


def _sense(row: Row) -> str:
    sense = row.text("sense").lower()[:3]
    if sense not in ("", "min", "max"):
        raise row.error(unknown_name("sense", row.text("sense"), ["min", "max"]))
    return sense


def _seeds(rows: list[Row]) -> dict[str, int]:
    """Seeds that are labels, such as `run-a`, are numbered in their order."""
    labels = dict.fromkeys(row.text("seed") for row in rows)
    try:
        return {label: 0 if is_absent(label) else whole_number(label) for label in labels}
    except ValueError:
        return {label: number for number, label in enumerate(labels)}


def _heading(text: str, column: str) -> str:
    """What the table calls one of our columns, in lower case; empty if it has none."""
    keys = [heading_key(name) for name in (column, *_RESULT_COLUMNS[column])]

    def is_header(cells: list[str], _: str) -> bool:
        return len(cells) > 1 and any(heading_key(cell) in keys for cell in cells)

    grid = find_grid(text[:20_000].rpartition("\n")[0], "", is_header)
    by_key = {heading_key(cell): cell.lower() for cell in grid.header} if grid else {}
    return next((by_key[key] for key in keys if key in by_key), "")


def _seconds_a_unit(text: str, column: str) -> float:
    """By the unit in the heading, as in "Time (ms)"."""
    heading = _heading(text, column)
    for unit, seconds in _SECONDS_IN.items():
        if re.search(rf"[(\[](in )?({unit})\.?[)\]]", heading):
            return seconds
    return 1.0


def _seconds(row: Row, column: str, units: dict[str, float]) -> float | None:
    value = _value(row, column)
    if value is not None and value < 0:
        raise row.error(f"the {column} {quoted(row.text(column), 30)} is negative")
    return None if value is None else value * units[column]

"""Reads tables of results and of reference values that were made elsewhere."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from benchkit.formats.text.decoding import read_text
from benchkit.formats.text.headings import (
    Statistic,
    heading_key,
    objective_named,
    read_heading,
    seconds_per_unit,
)
from benchkit.formats.text.ignored import warn_ignored
from benchkit.formats.text.numerals import is_absent, real_number, whole_number
from benchkit.formats.text.sheets import Row
from benchkit.library.bounds.columns import (
    NOT_STATED,
    ColumnsArgument,
    StatedColumns,
    Table,
    says_yes,
)
from benchkit.library.bounds.layouts.engine_runs import has_penalty
from benchkit.model.errors import InputError, quoted, unknown_name
from benchkit.report.inputs.solver_columns import SolverColumns, doubtful_columns, solver_columns

RESULT_ROLES = (
    *("instance", "objective", "solver", "seed", "status", "proved", "time", "time_limit"),
    *("lower_bound", "upper_bound", "best_known", "optimum", "set", "sense"),
)
_NO_ANSWER = (
    *("time limit", "timeout", "timed out", "TL", "TO", "memory", "out of memory", "OOM"),
    *("crash", "error", "failed", "no solution", "not solved", "unsolved"),
    "unkown",  # as Naderi, Ruiz and Roshanaei's workbook spells it
)
_STATUSES = {
    **{name: name for name in ("optimal", "feasible", "infeasible", "invalid", "unsupported")},
    **dict.fromkeys(("opt", "optimum", "optimal solution", "optimum found"), "optimal"),
    **dict.fromkeys(("sat", "satisfied", "satisfiable", "solution", "suboptimal"), "feasible"),
    **dict.fromkeys(("unsat", "unsatisfiable"), "infeasible"),
    **dict.fromkeys(("unknown", *_NO_ANSWER), "unknown"),
}
_STATUS_BY_KEY = {heading_key(word): status for word, status in _STATUSES.items()}
_NO_NUMBER = re.compile(r"(?i)[+-]?(inf|infinity)|[\u2013\u2014]|missing|not run")
# An exact solver that did not finish: its lower bound, then the value of its best schedule.
_SPAN = re.compile(r"[\[(] ?([\d.]+) ?(?:;|, ) ?([\d.]+) ?[\])]")
_NOT_RUN = re.compile(r"(?i)|missing|not run|nan|#?n/?a|n\.a\.")


class Name(NamedTuple):
    """An instance as a table names it. `set` may be empty.

    `objective` is the kind of value that the table's heading names, if it names one.
    """

    set: str
    instance: str
    objective: str = ""

    def __str__(self) -> str:
        return "/".join(filter(None, [self.set, self.instance]))


@dataclass
class Claim:
    """A row of a table of results. `sense` is empty where the table does not state it.

    `statistic` is set if the value is the best or the mean of several runs, for example.
    """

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
    statistic: Statistic | None = None


class ReferenceValue(NamedTuple):
    """A row of a table of best-known values."""

    name: Name
    line: int
    value: float


def stated_columns(columns: ColumnsArgument | None, tables: int) -> StatedColumns:
    """The option `--columns`, for a report that reads this many tables."""
    if columns and not tables:
        raise InputError("--columns is for imported tables, and there is none among the inputs")
    return StatedColumns.of(columns, RESULT_ROLES, is_shared=tables > 1)


def read_reference_values(path: Path, columns: StatedColumns = NOT_STATED) -> list[ReferenceValue]:
    """The rows that have a best-known value or an optimum."""
    stated = columns.only("instance", "set", "best_known", "upper_bound", "optimum")
    table = Table(read_text(path), str(path), stated)
    if table.has("upper_bound"):
        table.roles.setdefault("best_known", table.roles.pop("upper_bound"))
    table.find_figure("best_known", table.headed("best_known", "upper_bound"))
    optima = table.headed("optimum")
    if table.has("best_known"):
        optima = [at for at in optima if not table.has_marks(at)]
    table.find_figure("optimum", optima)
    if not table.has("best_known", "optimum"):
        raise table.missing("best_known", table.possible_values())
    values = []
    for row in table.rows():
        value, _ = _best_known_and_optimum(row)
        if value is None:
            table.ignore(f"line {row.line}, which has no value")
        else:
            values.append(
                ReferenceValue(Name(row.text("set"), row.text("instance")), row.line, value)
            )
    warn_ignored(str(path), [*table.unused_columns(), *table.ignored])
    return values


def read_claims(path: Path, columns: StatedColumns = NOT_STATED) -> list[Claim]:
    """The results in a table that has a row per run, or a column per solver.

    The file's name stands in for a solver that is not named.
    """
    table = Table(read_text(path), str(path), columns)
    if not table.cells(0):
        raise InputError("there is no result below the header", str(path))
    for role in ("solver", "seed", "sense"):
        table.find_label(role)
    solvers = solver_columns(table, path.stem)
    del table.roles["objective"]
    for number, solver in enumerate(solvers):
        table.roles[f"solver {number}"] = [at for own in solver.roles.values() for at in own]
    _find_shared_columns(table, solvers)
    shared = {role: own for role, own in table.roles.items() if role in RESULT_ROLES}
    claims = [
        claim
        for solver in solvers
        for claim in _claims_of(table, solver, shared | solver.roles, path.stem)
    ]
    if not claims:
        raise InputError("no row has a result for an instance", str(path))
    _require_one_result_per_run(table, claims)
    if solvers[0].name:
        warn_ignored(str(path), doubtful_columns(table, solvers))
    warn_ignored(str(path), table.ignored)
    warn_ignored(str(path), table.unused_columns())
    return claims


def _find_shared_columns(table: Table, solvers: list[SolverColumns]) -> None:
    """Beside several solvers, a time, status or bound without a name belongs to none of them."""
    values = table.cells(solvers[0].roles["objective"][0])
    # Optimal tardiness values may all be 0 or 1, and then look like yes and no.
    marks = [
        at for at in table.headed("optimum") if table.has_marks(at) and table.cells(at) != values
    ]
    table.find_figure("optimum", [at for at in table.headed("optimum") if at not in marks])
    table.find_figure("best_known")
    limits = table.headed("time_limit")
    if len(solvers) == 1:
        table.find_figure("proved", [*table.headed("proved"), *marks])
        table.find_figure("lower_bound")
        table.find_label("status")
        table.find_figure("time", list(filter(table.has_numbers, table.headed("time")))[:1])
    if solvers[0].name:  # a limit for each instance is the table's, and not these solvers'
        limits = [at for at in limits if len(set(table.cells(at))) == 1]
    table.find_figure("time_limit", limits)
    if "best_known" not in table.roles:
        table.find_figure("upper_bound")
        # A column "UB" may be the solver's own bound, which would put it 0% from the best known.
        if len(solvers) == 1 and _repeats_objective(table, solvers[0]):
            table.ignore("the upper bounds, which repeat the objective")
        elif table.has("upper_bound"):
            table.roles["best_known"] = table.roles["upper_bound"]


def _repeats_objective(table: Table, solver: SolverColumns) -> bool:
    if not table.has("upper_bound"):
        return False
    roles = {role: table.roles[role] for role in ("instance", "upper_bound")}
    rows = table.rows(roles | {"objective": solver.roles["objective"]})
    return all(_value(row, "upper_bound") == _value(row, "objective") for row in rows)


def _claims_of(
    table: Table, solver: SolverColumns, roles: dict[str, list[int]], file_name: str
) -> Iterator[Claim]:
    rows = list(table.rows(roles))
    seeds = _seeds(rows)
    headings = {role: table.header[own[0]] for role, own in roles.items() if own}
    # Only beside the solver's own upper bound is the lower bound surely its own too.
    is_exact = (
        read_heading(headings["objective"]).role == "upper_bound" and "status" not in headings
    )
    for row in rows:
        if "solver" in headings and not row.text("solver"):
            raise row.error("the solver is missing")
        if solver.name and _NOT_RUN.fullmatch(row.text("objective")) and not row.text("status"):
            table.ignore("the empty cells of solvers, which are taken as not run")
            continue
        if span := _SPAN.fullmatch(row.text("objective")):
            if _sense(row) == "max":
                raise row.error("expected one objective value, since the objective is maximised")
            row = row._replace(cells=row.cells | {"lower_bound": span[1], "objective": span[2]})
        status, objective = _outcome(row, table)
        lower_bound = _value(row, "lower_bound")
        if objective is not None and has_penalty(row.text("instance"), objective):
            table.ignore("the values that include a penalty for overdrawn resources")
            status = "infeasible" if status == "optimal" else "unknown"
            objective = lower_bound = None
        if is_exact and status == "feasible" and lower_bound == objective:
            status = "optimal"
        best_known, optimum = _best_known_and_optimum(row)
        kind = objective_named(headings["objective"]) or ""
        yield Claim(
            name=Name(row.text("set"), row.text("instance"), kind),
            line=row.line,
            solver=" ".join(filter(None, [row.text("solver"), solver.name])) or file_name,
            seed=seeds[row.text("seed")],
            status=status,
            sense=_sense(row),
            objective=objective,
            lower_bound=lower_bound,
            best_known=best_known,
            optimum=optimum,
            wall_seconds=_seconds(row, "time", headings),
            time_limit=_seconds(row, "time_limit", headings),
            statistic=solver.statistic,
        )


def _require_one_result_per_run(table: Table, claims: list[Claim]) -> None:
    lines: dict[tuple[object, ...], int] = {}
    for claim in claims:
        first = lines.setdefault(
            (claim.name, claim.solver, claim.seed, claim.time_limit), claim.line
        )
        if first != claim.line:
            cause = f"{claim.solver} has a second result for {claim.name}, after line {first}"
            differing = table.differing(first, claim.line)
            remedy = "If these are repeated runs, add a column seed"
            if differing:
                labels = ", ".join(map(table.label, differing[:5]))
                remedy = (
                    f"The two rows differ under {labels}. Give such a column the role solver, seed"
                    " or set with --columns ROLE=HEADING, and join several headings with +"
                )
            raise InputError(f"{cause}. {remedy}", table.source, claim.line)


def _value(row: Row, column: str) -> float | None:
    word = row.text(column)
    if is_absent(word) or _NO_NUMBER.fullmatch(word) or _status_instead_of_number(word):
        return None
    try:
        return real_number(word.rstrip("*"), row.delimiter)
    except ValueError as error:
        remedy = f"; if the column is not the {column}, name the right one with --columns"
        cause = f"the {column} {quoted(word, 30)} {error}"
        raise row.error(cause + remedy * (not re.search(r"\d", word))) from None


def _status_instead_of_number(word: str) -> str | None:
    status = None if re.search(r"\d", word) else _STATUS_BY_KEY.get(heading_key(word))
    return status if status in ("unknown", "infeasible") else None


def _best_known_and_optimum(row: Row) -> tuple[float | None, float | None]:
    best_known = _value(row, "best_known")
    optimum = _value(row, "optimum")
    if best_known is None:
        return optimum, optimum
    if optimum is not None and not math.isclose(optimum, best_known):
        raise row.error(f"the best known is {best_known:.15g}, but the optimum {optimum:.15g}")
    return best_known, optimum


def _outcome(row: Row, table: Table) -> tuple[str, float | None]:
    """The status and the objective value, each checked against the other."""
    word = row.text("status")
    if is_absent(word):
        stated = _status_instead_of_number(row.text("objective")) or "unknown"
    elif (stated := _STATUS_BY_KEY.get(heading_key(word), "")) == "":
        cause = unknown_name("status", word, _STATUSES)
        raise row.error(f"{cause} (--columns status= leaves the column out)")
    objective = _value(row, "objective")
    if row.text("objective").endswith("*"):
        table.ignore("the stars after values")
    if stated in ("infeasible", "invalid", "unsupported"):
        if objective is not None:
            table.ignore(f"the objective in line {row.line}, whose status is {stated}")
        return stated, None
    if objective is None:
        if stated != "unknown":
            table.ignore(f"the status {stated} in line {row.line}, which has no objective")
        return "unknown", None
    return "optimal" if says_yes(row, "proved") or stated == "optimal" else "feasible", objective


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


def _seconds(row: Row, column: str, headings: dict[str, str]) -> float | None:
    value = _value(row, column)
    if value is not None and value < 0:
        raise row.error(f"the {column} {quoted(row.text(column), 30)} is negative")
    return None if value is None else value * seconds_per_unit(headings[column])

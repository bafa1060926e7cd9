"""Decides which columns of a table of results hold the solvers' objective values.

Any unknown heading could be a solver's name, but also a gap or a time under a name that we do not
know. So such a column is taken only if its numbers look like objective values.
"""

import logging
import re
from typing import NamedTuple

from benchkit.formats.text.headings import (
    Statistic,
    heading_key,
    ranked_role,
    read_heading,
)
from benchkit.formats.text.numerals import looks_numeric, real_number
from benchkit.library.bounds.columns import Table
from benchkit.model.errors import InputError, quoted

_OF_ONE_RUN = ("time", "status", "lower_bound")
_REFERENCES = ("best_known", "optimum", "upper_bound")
# On at least this share of the instances, two solvers' values are within this factor.
_USUAL_SHARE = 2 / 3
_USUAL_FACTOR = 2.0
# A column that is usually further below the best known than this is more likely a lower bound.
_LEAST_OF_BEST_KNOWN = 0.9
_log = logging.getLogger("benchkit")


class SolverColumns(NamedTuple):
    """The columns of one solver, by role. `name` is empty if the table gives it in another way."""

    name: str
    statistic: Statistic | None
    roles: dict[str, list[int]]


def solver_columns(table: Table, file_name: str) -> list[SolverColumns]:
    """One item for a table with a row per run, or one item for each solver's column."""
    is_stated = "objective" in table.roles
    table.find_figure("objective", _plain_objectives(table))
    if "objective" not in table.roles:
        table.roles["objective"] = _likely_values(table)
    values = table.roles["objective"]
    if not values:
        raise _no_objective(table)
    headings = {at: read_heading(table.header[at]) for at in values}
    if len(values) == 1:
        (at,) = values
        is_named = not table.has("solver") and not ranked_role(table.header[at])
        name = _name(table, at, file_name) if is_named and headings[at].solver else ""
        if headings[at].statistic in (None, "best"):
            return [SolverColumns(name, headings[at].statistic, _own(table, at))]
    solvers = [
        SolverColumns(_name(table, at, file_name), headings[at].statistic, _own(table, at))
        for at in values
    ]
    if len({solver.name for solver in solvers}) < len(solvers):
        raise table.error("two columns of objective values have the same heading; rename one")
    if not is_stated:
        listed = ", ".join(map(table.label, values))
        _log.warning(
            "%s: read as objective values, one column per solver: %s", table.source, listed
        )
    return solvers


def doubtful_columns(table: Table, solvers: list[SolverColumns]) -> list[str]:
    """Phrases for unused columns that look like a solver's, though their heading says otherwise."""
    values = _numbers(table, solvers[0].roles["objective"][0])
    return [
        f"the column {table.label(at)} (headed like a gap, but its numbers are like the solvers')"
        for at in table.free
        if read_heading(table.header[at]).role == "gap"
        and all(cell.isdecimal() or not looks_numeric(cell) for cell in table.cells(at))
        and _are_alike(_numbers(table, at), values, 1 / _USUAL_FACTOR)
    ]


def _name(table: Table, position: int, file_name: str) -> str:
    """A best or a mean of several runs keeps that word, so that it is not taken for one run."""
    text = table.header[position] or f"column {position + 1}"
    heading = read_heading(text)
    if not heading.solver:
        return text if table.has("solver") else f"{file_name} {text}"
    is_plain = heading.statistic is None and heading.role in ("objective", "upper_bound")
    return heading.solver if is_plain else text


def _own(table: Table, position: int) -> dict[str, list[int]]:
    """The values, and the time, status and bound that are headed with the same solver's name."""
    roles = {"objective": [position]}
    solver = heading_key(read_heading(table.header[position]).solver)
    for role in _OF_ONE_RUN if solver else ():
        found = [at for at in table.free if _describes(table, at, solver, role)]
        if len(found) == 1 and role not in table.roles:
            roles["proved" if role == "status" and table.has_marks(found[0]) else role] = found
    return roles


def _describes(table: Table, position: int, solver: str, *roles: str) -> bool:
    heading = read_heading(table.header[position])
    return heading.role in roles and heading_key(heading.solver) == solver


def _plain_objectives(table: Table) -> list[int]:
    """Beside a makespan, a column such as "cost" or "result" is something else."""
    found = table.headed("objective")
    ranks = [ranked_role(table.header[at]) for at in found]
    found = [at for at, rank in zip(found, ranks, strict=True) if rank == ranks[0]]
    notes = {read_heading(table.header[at])[1:] for at in found if "(" in table.header[at]}
    is_mean = any(read_heading(table.header[at]).statistic not in (None, "best") for at in found)
    return [] if len(notes) > 1 or is_mean else found


def _likely_values(table: Table) -> list[int]:
    headings = {at: read_heading(table.header[at]) for at in table.free if table.has_numbers(at)}
    values = [at for at, heading in headings.items() if heading.may_be_objective]
    # "Best value" is the table's own result, and then no other heading is a solver's name.
    if own := [at for at in values if headings[at].role and not headings[at].solver]:
        return sorted({*own, *(at for at in values if headings[at].role)})
    values += [at for at in headings if _is_upper_bound_of_run(table, at)]
    values = sorted(at for at in values if not table.has_marks(at) or headings[at].role)
    unknown = [at for at in values if headings[at].role is None]
    if table.has("solver") and any(headings[at].solver for at in unknown):
        values = [at for at in values if at not in unknown or not headings[at].solver]
        unknown = [at for at in unknown if at in values]
    if table.lacks_a_column and len(values) > 1:
        raise table.error(
            "every row has fewer cells than the header, so some columns are shifted; correct the"
            " header, or name the solvers' columns by number, as in --columns objective=3+4"
        )
    if doubt := _doubt(table, values, unknown):
        if len(values) == 1:
            raise _no_objective(table)
        raise table.missing(
            "objective",
            [],
            f"{doubt}. For one column per solver, join the headings of all the solvers with +,"
            f" as in {table.option('objective', values)}",
        )
    return values


def _is_upper_bound_of_run(table: Table, position: int) -> bool:
    """An exact solver's upper bound is its value. The time or status of a run shows one."""
    heading = read_heading(table.header[position])
    if heading.role != "upper_bound":
        return False
    if heading.solver:
        solver = heading_key(heading.solver)
        return any(_describes(table, at, solver, "time", "status") for at in table.free)
    others = [read_heading(table.header[at]) for at in table.free if table.has_numbers(at)]
    if any(other.may_be_objective for other in others):
        return False
    if sum(other.role == "upper_bound" for other in others) > 1:
        return False
    has_time = any(other.role == "time" and other.solver.lower() in ("", "ub") for other in others)
    return table.has("solver") or has_time


def _doubt(table: Table, values: list[int], unknown: list[int]) -> str:
    """Why the columns with `unknown` headings may hold something else; empty if nothing says so."""
    if not unknown:
        return ""
    headings = {at: read_heading(table.header[at]) for at in values}
    stated = [at for role in _REFERENCES for at in table.roles.get(role, ())]
    references = [*stated, *table.headed(*_REFERENCES)]
    best_known = [at for at in references if table.has_numbers(at) and not table.has_marks(at)]
    nameless = [at for at in unknown if not headings[at].solver]
    if nameless and (len(nameless) < len(values) or headings[nameless[0]].statistic is None):
        return f"The column {table.label(nameless[0])} names no solver"
    anchors = best_known or [at for at in values if at not in unknown]
    if not anchors:
        if len(values) == 1 and not nameless:
            return "One unknown heading does not show what its column holds"
        is_about_values = re.search(r"(?i)makespan|objective|cmax", table.title)
        if read_heading(table.title).role in ("gap", "time") and not is_about_values:
            return "The title speaks of gaps or times"
        anchors = [at for at in values if all(map(float.is_integer, _numbers(table, at).values()))]
        if not anchors:
            return "The numbers have fractions, so they may be gaps or times"
    least = _LEAST_OF_BEST_KNOWN if best_known else 1 / _USUAL_FACTOR
    fullest = max(anchors, key=lambda at: len(_numbers(table, at)))
    anchor = _numbers(table, fullest)
    for at in unknown:
        if not _are_alike(_numbers(table, at), anchor, least):
            other = table.label(fullest)
            return f"The numbers under {table.label(at)} are unlike those under {other}"
    return ""


def _numbers(table: Table, position: int) -> dict[int, float]:
    """By line. A cell that is no number is reported when the values are read."""
    numbers = {}
    for row in table.rows({"instance": table.roles["instance"], "value": [position]}):
        word = row.text("value").strip("*]").rpartition(";")[2]
        try:
            numbers[row.line] = float(real_number(word, row.delimiter))
        except ValueError as error:
            if looks_numeric(word):
                raise row.error(
                    f"{quoted(word, 30)} under {table.label(position)} {error}"
                ) from None
    return numbers


def _are_alike(column: dict[int, float], anchor: dict[int, float], least: float) -> bool:
    pairs = [(column[row], anchor[row]) for row in column.keys() & anchor.keys()]
    if len({own for own, _ in pairs}) == 1 and len({other for _, other in pairs}) > 2:
        return False  # a constant, such as a time limit
    alike = sum(least * other <= own <= _USUAL_FACTOR * other for own, other in pairs)
    return bool(pairs) and alike >= _USUAL_SHARE * len(pairs)


def _no_objective(table: Table) -> InputError:
    headings = {at: read_heading(table.header[at]) for at in table.free if table.has_numbers(at)}
    likely = [at for at, heading in headings.items() if heading.may_be_objective]
    bounds = [at for at in headings if headings[at].role in _REFERENCES]
    advice = "If it is a table of bounds, give it to --best-known or to `benchkit bounds add`"
    return table.missing("objective", likely + bounds, advice if bounds and not likely else "")

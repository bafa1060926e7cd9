"""The columns that only some instances need: workers, skills, units of work, and setups' starts."""

from collections.abc import Sequence

import numpy as np

from benchkit.formats.schedules.fitting.context import Context
from benchkit.formats.schedules.fitting.fields import Fields
from benchkit.formats.schedules.fitting.numbering import numberings
from benchkit.formats.schedules.parsing.statement import Column
from benchkit.formats.text.ignored import list_ignored
from benchkit.formats.text.numerals import is_absent
from benchkit.model.errors import quoted
from benchkit.model.schedule import UNSTATED, Schedule, Solution
from benchkit.model.table import NONE, Ints, is_constant


def labour_columns(fields: Fields, context: Context) -> tuple[dict[str, Ints], list[Column]]:
    """Further arguments of the `Schedule`, and the columns that they come from."""
    project = context.instance.project
    arguments = {}
    used = []
    numeric = {"units": "work-content", "setup_start": "changeover-crews"}
    for role, feature in numeric.items():
        if (column := fields.first(role)) is not None and feature in project.features:
            numbers = context.numbers(column.cells, fields.places, role.replace("_", " "), False)
            arguments[role.removesuffix("s") + "s"] = numbers
            used.append(column)
    if project.skills is not None:
        for role, names in (("worker", project.skills.workers), ("skill", project.skills.names)):
            if (column := fields.first(role)) is not None:
                arguments[f"{role}s"] = _positions(column, role, names, fields, context)
                used.append(column)
    return arguments, used


def _positions(
    column: Column, role: str, names: Sequence[str], fields: Fields, context: Context
) -> Ints:
    """By the instance's own names or, failing that, by the one numbering that fits."""
    rows = [row for row, cell in enumerate(column.cells) if not is_absent(cell)]
    cells = [column.cells[row] for row in rows]
    tried = list(numberings(cells, names, role, context.hints.count_from.get(role)))
    fitting = [found for found in tried if (found.positions != NONE).all()]
    if not fitting:
        closest = min(tried, key=lambda found: int((found.positions == NONE).sum()))
        row = rows[int((closest.positions == NONE).argmax())]
        cause = f"the instance has no {role} {quoted(column.cells[row], 30)}"
        raise context.error(cause, fields.places[row])
    if len(fitting) > 1 and not fitting[0].is_own:
        raise context.error(f"do the {role}s count from 0 or from 1? Give --count-from {role}=N")
    positions = np.full(len(column.cells), UNSTATED)
    positions[rows] = fitting[0].positions
    return positions


def require_labour(solution: Solution, context: Context) -> None:
    """Without this, a column that we failed to recognise would make the schedule infeasible."""
    features = context.instance.features
    if not isinstance(solution, Schedule):
        return
    unused = f" (not understood: {list_ignored(context.ignored)})" if context.ignored else ""
    has_none = is_constant(solution.workers, UNSTATED) or is_constant(solution.skills, UNSTATED)
    if "skills" in features and has_none and context.instance.project.needs_workers.any():
        lacking = "workers" if is_constant(solution.workers, UNSTATED) else "skills of the workers"
        raise context.error(
            f"the instance needs skilled workers, but no {lacking} were found in the file{unused}:"
            " give a table with a row for each worker of each activity, and the columns worker and"
            " skill (--columns worker=NAME,skill=NAME names other headings)"
        )
    if "work-content" in features and is_constant(solution.ends, UNSTATED):
        raise context.error(
            f"the instance has work contents, but no ends were found in the file{unused}: give a"
            " table with a row for each piece, and the columns end and units"
        )

"""Workers and skills as the MiniZinc model of Young, Feydy and Schutt prints them.

`contribution` is true or false for each activity, worker and skill, in that order of indices.
`assignment` is the same for each activity and worker.
"""

import numpy as np

from benchkit.formats.schedules.fitting.context import Context, Reading
from benchkit.formats.schedules.fitting.named_lists import phrase_of
from benchkit.formats.schedules.parsing.statement import NumberList
from benchkit.formats.schedules.vocabulary import worker_list_role
from benchkit.model.schedule import UNSTATED, Schedule
from benchkit.model.table import Ints, is_constant


def with_contributions(reading: Reading, lists: list[NumberList], context: Context) -> Reading:
    """The schedule with a row for each worker of each activity, if the lists say who that is."""
    schedule = reading.solution
    if "skills" not in context.instance.features or not isinstance(schedule, Schedule):
        return reading
    project = context.instance.project
    by_role = {worker_list_role(listed.label): listed for listed in lists}
    names = schedule.activities or project.activities.names
    is_whole = len(schedule) == len(names) and set(names) == set(project.activities.names)
    if project.skills is None or not is_whole or not is_constant(schedule.workers, UNSTATED):
        return reading
    shape = (len(project.activities), len(project.skills.workers), len(project.skills.names))
    # With a single skill, the assignment says everything.
    main = by_role.get("contribution") or (by_role.get("assignment") if shape[2] == 1 else None)
    if main is None:
        return reading
    gives = _truths(main, shape, context)
    if (assignment := by_role.get("assignment", main)) is not main:
        assigned = _truths(assignment, (*shape[:2], 1), context)
        if (gives > assigned).any():
            cause = f"{phrase_of(main)} uses a worker whom {phrase_of(assignment)} does not assign"
            raise context.error(cause, main.places[0])
    used = (phrase_of(main), phrase_of(assignment))
    context.ignored[:] = [phrase for phrase in context.ignored if phrase not in used]
    position = {name: index for index, name in enumerate(project.activities.names)}
    rows = [
        (row, worker, skill)
        for row, name in enumerate(names)
        for worker, skill in np.argwhere(gives[position[name]]).tolist() or [[UNSTATED, UNSTATED]]
    ]
    row, workers, skills = np.array(rows, np.int64).T
    solution = Schedule(
        schedule.starts[row],
        ends=schedule.ends[row],
        modes=schedule.modes[row],
        activities=[names[index] for index in row],
        workers=workers,
        skills=skills,
    )
    return Reading(solution, f"{reading.words}, and workers from {phrase_of(main)}")


def _truths(listed: NumberList, shape: tuple[int, int, int], context: Context) -> Ints:
    words = listed.words
    if len(words) != np.prod(shape) or not set(words) <= {"0", "1"}:
        each = "activity and worker" if shape[2] == 1 else "activity, worker and skill"
        expected = f"{np.prod(shape)} values true or false, one for each {each}"
        raise context.error(f"{phrase_of(listed)} should have {expected}", listed.places[0])
    return np.array(words, np.int64).reshape(shape)

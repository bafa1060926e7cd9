"""A schedule as one short word: a letter for its form, and its columns of numbers.

    P  a permutation, and the factories
    Q  the machine orders of a job shop, as choices from queues
    S  a start and a mode for each activity
    T  every column of a `Schedule`, so pieces, workers, setups and rejections too

Certificates hold these words for good. A new form takes a new letter.
"""

from collections.abc import Iterator
from itertools import accumulate

import numpy as np

from benchkit.check.checker import check_schedule
from benchkit.check.orders import earliest_schedule
from benchkit.check.timing import gains_by_waiting
from benchkit.claims.values import is_better
from benchkit.library.certificates.bits import folded, from_text, to_text, unfolded
from benchkit.library.certificates.queues import from_choices, to_choices
from benchkit.model.errors import InputError, quoted
from benchkit.model.schedule import UNSTATED, Permutation, Schedule, Solution
from benchkit.model.shop import Instance, Shop
from benchkit.model.table import Ints


def encode(instance: Instance, schedule: Schedule, objective: float) -> tuple[str, float]:
    """The word for a schedule that the checker has given back, and the value of that word.

    An order stands for the earliest schedule that keeps it, which may be better than the one
    given. A short form is taken only if the checker finds it feasible and no worse.
    """
    for word in _words(instance, schedule):
        try:
            value = check_schedule(instance, decode(instance, word)).objective
        except InputError:  # such as orders in a shop whose setups share workers
            continue
        if value is not None and not is_better(objective, value, instance.sense):
            return word, value
    raise InputError(f"the schedule is not feasible with the objective {objective}")


def decode(instance: Instance, word: str) -> Solution:
    """What a word stands for, not yet checked. Raises InputError if it is damaged."""
    form = word[:1]
    text = word[1:]
    if form == "P":
        jobs, factories = from_text(text, 2)
        return _timed(instance, Permutation(jobs, factories or None))
    if form == "Q" and isinstance(instance, Shop) and _has_no_choice(instance):
        return _timed(instance, from_choices(instance, *from_text(text, 1)))
    if form == "S":
        starts, modes = from_text(text, 2)
        return _from_starts(instance, starts, modes)
    if form == "T":
        return _from_table(instance, from_text(text, 8))
    raise InputError(f"the form {quoted(form)} is unknown, or not for this kind of instance")


def _timed(instance: Instance, solution: Solution) -> Solution:
    """A stored order always means its earliest timing, also where a later one would cost less."""
    if isinstance(solution, Schedule) or not gains_by_waiting(instance):
        return solution
    earliest = earliest_schedule(instance, solution)
    return earliest if isinstance(earliest, Schedule) else solution


def _words(instance: Instance, schedule: Schedule) -> Iterator[str]:
    """The shorter forms come first."""
    if schedule.activities is None:
        if isinstance(instance, Shop):
            if instance.permutation or instance.kind == "single-machine":
                yield "P" + to_text(_permutation(instance, schedule))
            elif instance.ordered and _has_no_choice(instance):
                choices = to_choices(instance, schedule.starts.tolist(), schedule.ends.tolist())
                yield "Q" + to_text([choices])
        order = _order(instance)
        modes = schedule.modes[order].tolist() if schedule.modes.any() else []
        yield "S" + to_text([schedule.starts[order].tolist(), modes])
    yield "T" + to_text(_table(instance, schedule))


def _order(instance: Instance) -> Ints:
    """The activities in the digest's order. Files of an open shop list them in any."""
    if isinstance(instance, Shop) and not instance.ordered:
        first_option = np.searchsorted(instance.options.operation, range(len(instance.operations)))
        return np.lexsort((instance.options.machine[first_option], instance.operations.job))
    return np.arange(len(instance.project.activities))


def _names(instance: Instance) -> list[str]:
    names = instance.project.activities.names
    return [names[index] for index in _order(instance).tolist()]


def _from_starts(instance: Instance, starts: list[int], modes: list[int]) -> Schedule:
    places = np.argsort(_order(instance)).tolist()
    if len(starts) != len(places) or len(modes) not in (0, len(places)):
        raise InputError(f"the schedule is not one of {len(places)} activities")
    return Schedule([starts[i] for i in places], modes=[modes[i] for i in places] if modes else 0)


def _has_no_choice(shop: Shop) -> bool:
    return shop.factories == 1 and len(shop.options) == len(shop.operations)


def _permutation(shop: Shop, schedule: Schedule) -> list[list[int]]:
    first = shop.operation_offsets[:-1]
    factories = schedule.modes[first] * (shop.factories > 1)
    jobs = np.lexsort((np.add.reduceat(schedule.starts, first), factories))
    return [jobs.tolist(), factories[jobs].tolist() if shop.factories > 1 else []]


def _table(instance: Instance, schedule: Schedule) -> list[list[int]]:
    """An activity is given by its distance from that of the row above, and times from the start."""
    position = {name: index for index, name in enumerate(_names(instance))}
    listed = schedule.activities
    if listed is None:
        listed = instance.project.activities.names
    steps = np.diff(np.array([position[name] for name in listed], np.int64), prepend=0)
    times = (schedule.ends, schedule.setup_starts)
    others = (schedule.modes, schedule.units, schedule.workers, schedule.skills)
    return [
        steps.tolist(),
        schedule.starts.tolist(),
        *(_optional(column, schedule.starts) for column in times),
        *(_optional(column, np.zeros_like(column)) for column in others),
    ]


def _optional(column: Ints, origins: Ints) -> list[int]:
    pairs = zip(column.tolist(), origins.tolist(), strict=True)
    return [0 if value == UNSTATED else 1 + folded(value - origin) for value, origin in pairs]


def _from_table(instance: Instance, columns: list[list[int]]) -> Schedule:
    steps, starts, *optional = columns
    names = _names(instance)
    positions = list(accumulate(steps))
    if len(set(map(len, columns))) > 1 or not all(0 <= index < len(names) for index in positions):
        raise InputError("the schedule does not fit the activities of this instance")
    origins = [starts] * 2 + [[0] * len(starts)] * 4
    ends, setup_starts, modes, units, workers, skills = (
        [unfolded(v - 1) + origin if v else UNSTATED for v, origin in zip(*pair, strict=True)]
        for pair in zip(optional, origins, strict=True)
    )
    return Schedule(
        starts,
        ends=ends,
        modes=modes,
        activities=[names[index] for index in positions],
        units=units,
        workers=workers,
        skills=skills,
        setup_starts=setup_starts,
    )

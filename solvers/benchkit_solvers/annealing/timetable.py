"""A schedule under construction, with its use of resources and workers as step functions.

The work of booking an activity depends on the number of steps, and not on the size of the times.
"""

from typing import NamedTuple

from benchkit import NONE
from benchkit_solvers.annealing.problem import Problem
from benchkit_solvers.arrays import INFINITY, Ints
from benchkit_solvers.compiled import inline_kernel, kernel
from benchkit_solvers.sequences import fill, last_at_most

STARTS, ENDS, WAYS, SETUPS, EARLIEST = range(5)
"""The rows of `Timetable.times`. The first two are indexed by the events of lags."""

FREE, FAMILY, READY = range(3)
"""The rows of `Timetable.units`."""

LAST_END, PRICE, STEPS = range(3)
"""The entries of `Timetable.totals`."""


class Timetable(NamedTuple):
    """A schedule under construction.

    Attributes:
        times: By activity. The way is `NONE` unless it is booked. `SETUPS` is the length of a
            setup that needs a crew.
        periods: When each period of a pre-emptive activity is worked.
        given: By activity and skill, the workers.
        edges: The sorted times at which the steps begin, followed by `INFINITY`.
        usage: By row and time. Only the entries at `edges` have a meaning.
        busy: By time, the workers. Only the entries at `edges` have a meaning.
        units: From when each is free, its last family, and when it could serve the next activity.
        totals: The last end, the price of all changeovers, and the number of steps.
        scratch: For `staff`.
    """

    times: Ints
    periods: Ints
    given: Ints
    edges: Ints
    usage: Ints
    busy: Ints
    units: Ints
    totals: Ints
    scratch: Ints


@inline_kernel
def clear(table: Timetable) -> None:
    """Takes all activities off."""
    for row in range(len(table.usage)):
        table.usage[row, 0] = 0
    if len(table.busy):
        table.busy[0] = 0
    table.edges[1] = INFINITY
    for unit in range(table.units.shape[1]):
        table.units[FREE, unit] = 0
        table.units[FAMILY, unit] = NONE
    fill(table.times[WAYS], NONE)
    table.totals[LAST_END] = 0
    table.totals[PRICE] = 0
    table.totals[STEPS] = 1


@inline_kernel
def step_at(table: Timetable, time: int) -> int:
    """The step in which a time lies."""
    return last_at_most(table.edges, table.totals[STEPS], time)


@inline_kernel
def split_at(table: Timetable, time: int) -> int:
    """The step that begins at `time`. It is created if there is none."""
    step = step_at(table, time)
    edge = table.edges[step]
    if edge == time:
        return step
    for later in range(table.totals[STEPS], step, -1):
        table.edges[later + 1] = table.edges[later]
    table.edges[step + 1] = time
    table.totals[STEPS] += 1
    for row in range(len(table.usage)):
        table.usage[row, time] = table.usage[row, edge]
    if len(table.busy):
        table.busy[time] = table.busy[edge]
    return step + 1


@kernel
def add_usage(table: Timetable, row: int, start: int, end: int, amount: int) -> None:
    """Adds an amount to a row over `[start, end)`."""
    first = split_at(table, start)
    for step in range(first, split_at(table, end)):
        table.usage[row, table.edges[step]] += amount


@inline_kernel
def previous_change(problem: Problem, time: int) -> int:
    """The last time up to `time` at which a capacity or a calendar changes, or 0."""
    return int(problem.changes[last_at_most(problem.changes, len(problem.changes) - 1, time)])


@inline_kernel
def next_change(problem: Problem, time: int) -> int:
    """The first time after `time` at which a capacity or a calendar changes, or `INFINITY`."""
    return int(problem.changes[last_at_most(problem.changes, len(problem.changes) - 1, time) + 1])

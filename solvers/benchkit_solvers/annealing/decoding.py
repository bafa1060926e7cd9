"""The serial scheme for any mix of features, and justification.

Idea: activities are booked in the order of a list, each as early as it fits. Where that breaks a
lag into an activity that is already booked, that one gets a later earliest start for the next pass.

Source: Kolisch, "Serial and parallel resource-constrained project scheduling methods revisited";
Valls, Ballestín and Quintanilla, "Justification and RCPSP: a technique that pays".

Invariant: a pass whose violation is 0 keeps every lag, window, calendar and renewable resource.

Departures: a free duration is always the least one.
"""

from benchkit import END, NONE
from benchkit_solvers.annealing.placing import (
    earliest_fit,
    is_staffed,
    occupy,
    overload,
    take_units,
)
from benchkit_solvers.annealing.problem import Lag, Problem, Way
from benchkit_solvers.annealing.timetable import (
    EARLIEST,
    ENDS,
    LAST_END,
    STARTS,
    WAYS,
    Timetable,
    clear,
    step_at,
)
from benchkit_solvers.arrays import INFINITY, Bools, Ints
from benchkit_solvers.compiled import inline_kernel, kernel

ORDER, WAY, NOT_BEFORE, CHOICE = range(4)
"""The rows of a plan: the list, and by activity its way, a least start and an order of workers."""

QUICKEST = -1
"""In place of a way: whichever ends first."""

REJECTED = -2

_UNPLACED = 10**6
"""The violation of an activity that fits nowhere."""


@inline_kernel
def least_start(problem: Problem, table: Timetable, lag: Lag, way: Way) -> int:
    """What a lag asks of its target in this way. 0 if it does not bind."""
    source_way = table.times[WAYS, lag.source]
    if source_way == NONE or (lag.target_mode != NONE and lag.target_mode != way.own_mode):
        return 0
    if lag.source_mode != NONE and lag.source_mode != problem.ways[source_way].own_mode:
        return 0
    time: int = table.times[lag.source_event, lag.source]
    if lag.calendar == NONE:
        time += lag.length
    else:
        worked = min(problem.worked[lag.calendar, time] + lag.length, problem.horizon + 1)
        time = problem.nth_period[lag.calendar, worked - 1] + 1 if worked > 0 else 0
    if lag.target_event != END:
        return time
    target = problem.activities[lag.target]
    if not (target.pauses and way.duration and 0 < time <= problem.horizon):
        return time - way.duration
    before = problem.worked[target.calendar, time - 1] + 1 - way.duration
    return int(problem.nth_period[target.calendar, before]) if before > 0 else 0


@inline_kernel
def _fit(
    problem: Problem, table: Timetable, activity: int, way: Way, choice: int
) -> tuple[int, int]:
    item = problem.activities[activity]
    start = table.times[EARLIEST, activity]
    for index in range(item.first_in, item.after_in):
        start = max(start, least_start(problem, table, problem.lags_in[index], way))
    return earliest_fit(problem, table, activity, way, choice, start)


@kernel
def serial_pass(problem: Problem, table: Timetable, plan: Ints) -> tuple[int, int]:
    """By how much lags are broken, and by how much deadlines. Raises the row `EARLIEST`."""
    clear(table)
    times = table.times
    broken = 0
    late = 0
    for activity in plan[ORDER]:
        item = problem.activities[activity]
        chosen = plan[WAY, activity]
        choice = plan[CHOICE, activity]
        if chosen == REJECTED:
            continue
        if chosen == QUICKEST:
            chosen = item.first_way
            first_end = INFINITY
            for index in range(item.first_way, item.after_way):
                _, end = _fit(problem, table, activity, problem.ways[index], choice)
                if end < first_end:
                    chosen = index
                    first_end = end
        way = problem.ways[chosen]
        start, end = _fit(problem, table, activity, way, choice)
        if item.is_optional and (end > item.deadline or end == INFINITY):
            continue
        if end == INFINITY:
            late += _UNPLACED
            continue
        late += max(end - item.deadline, 0)
        times[STARTS, activity] = start
        times[ENDS, activity] = end
        times[WAYS, activity] = chosen
        table.totals[LAST_END] = max(table.totals[LAST_END], end)
        occupy(problem, table, activity, 1)
        take_units(problem, table, activity, way)
        for index in range(item.first_out, item.after_out):
            lag = problem.lags_out[index]
            if times[WAYS, lag.target] != NONE:
                least = least_start(problem, table, lag, problem.ways[times[WAYS, lag.target]])
                if least > times[STARTS, lag.target]:
                    broken += least - times[STARTS, lag.target]
                    times[EARLIEST, lag.target] = max(times[EARLIEST, lag.target], least)
    return broken, late


@kernel
def sort_by(order: Ints, keys: Ints) -> None:
    """Stable, and quick for a list that is nearly in order."""
    for index in range(1, len(order)):
        activity = order[index]
        while index and keys[order[index - 1]] > keys[activity]:
            order[index] = order[index - 1]
            index -= 1
        order[index] = activity


@kernel
def justify(problem: Problem, table: Timetable, plan: Ints, is_anchored: Bools) -> None:
    """Moves all but the anchored activities as late as they fit, and lists them by those starts.

    For precedences, rows of usage and skills only.
    """
    times = table.times
    order = plan[ORDER]
    sort_by(order, times[ENDS])
    for position in range(len(order) - 1, -1, -1):
        activity = order[position]
        if is_anchored[activity]:
            continue
        item = problem.activities[activity]
        way = problem.ways[times[WAYS, activity]]
        end = min(table.totals[LAST_END], item.deadline)
        for index in range(item.first_out, item.after_out):
            end = min(end, times[STARTS, problem.lags_out[index].target])
        if end <= times[ENDS, activity]:
            continue
        occupy(problem, table, activity, -1)
        choice = plan[CHOICE, activity]
        while True:
            start = end - way.duration
            earlier, _ = overload(problem, table, item, way, start, end)
            if earlier:
                end -= earlier
            elif way.workers and not is_staffed(problem, table, activity, way, choice, start, end):
                end = table.edges[step_at(table, end - 1)]
            else:
                break
        times[STARTS, activity] = start
        times[ENDS, activity] = end
        occupy(problem, table, activity, 1)
    sort_by(order, times[STARTS])

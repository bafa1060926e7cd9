"""Finds the earliest time at which an activity fits, and books it.

Invariant: a booked activity keeps its calendar, and no capacity, changeover or worker is overused.
On a row of usage it may fill a gap. A unit is only handed on at the end of its chain.
"""

from benchkit import NONE
from benchkit_solvers.annealing.problem import WHOLE, Activity, Problem, Resource, Way
from benchkit_solvers.annealing.staffing import staff
from benchkit_solvers.annealing.timetable import (
    ENDS,
    FAMILY,
    FREE,
    LAST_END,
    PRICE,
    READY,
    SETUPS,
    STARTS,
    WAYS,
    Timetable,
    add_usage,
    next_change,
    previous_change,
    split_at,
    step_at,
)
from benchkit_solvers.arrays import INFINITY, Ints
from benchkit_solvers.compiled import inline_kernel, kernel, non_literal


@inline_kernel
def _works(problem: Problem, calendar: int, time: int) -> bool:
    return calendar == NONE or bool(
        problem.worked[calendar, time + 1] > problem.worked[calendar, time]
    )


@inline_kernel
def _changeover(problem: Problem, resource: Resource, before: int, after: int, row: int) -> int:
    if resource.first_time == NONE:
        return 0
    before = resource.families if before == NONE else before
    return int(problem.changeovers[row, resource.first_time + before * resource.families + after])


@inline_kernel
def _units_ready(problem: Problem, table: Timetable, activity: int, way: Way) -> int:
    """When enough units of each resource have been changed over. Fills their row `READY`."""
    units = table.units
    start = 0
    for index in range(way.first_use, way.after_use):
        use = problem.uses[index]
        resource = problem.resources[use.resource]
        if resource.first_unit == resource.after_unit:
            continue
        family = problem.family[use.resource, activity]
        for unit in range(resource.first_unit, resource.after_unit):
            setup = _changeover(problem, resource, units[FAMILY, unit], family, 0)
            units[READY, unit] = units[FREE, unit] + setup
        enough = INFINITY
        for unit in range(resource.first_unit, resource.after_unit):
            if units[READY, unit] < enough:
                count = 0
                for other in range(resource.first_unit, resource.after_unit):
                    count += units[READY, other] <= units[READY, unit]
                if count >= use.amount:
                    enough = units[READY, unit]
        start = max(start, enough)
    return start


@inline_kernel
def _first_overload(
    problem: Problem, table: Timetable, row: int, amount: int, calendar: int, span: tuple[int, int]
) -> tuple[int, int]:
    """The first stretch that meets `span` and has no room for `amount`, or (0, 0).

    Only the working time of `calendar` counts.
    """
    time, after = span
    step = step_at(table, time)
    while time < after:
        edge = table.edges[step]
        until = min(table.edges[step + 1], next_change(problem, time), problem.horizon + 1)
        is_full = table.usage[row, edge] + amount > problem.capacity[row, time]
        if is_full and _works(problem, calendar, time):
            return max(edge, previous_change(problem, time)), until
        step += until == table.edges[step + 1]
        time = until
    return 0, 0


@kernel
def overload(
    problem: Problem, table: Timetable, item: Activity, way: Way, start: int, end: int
) -> tuple[int, int]:
    """By how much the start must at least move back, or forward. (0, 0) if the rows have room."""
    for index in range(way.first_use, way.after_use):
        use = problem.uses[index]
        resource = problem.resources[use.resource]
        if resource.row == NONE or resource.is_hired:
            continue
        first = start + use.begin
        after = end if use.end == WHOLE else start + use.end
        calendar = item.calendar if resource.is_released else NONE
        since, until = _first_overload(
            problem, table, resource.row, use.amount, calendar, (first, after)
        )
        if until:
            return after - since, until - first
    return 0, 0


@inline_kernel
def _crew_delay(problem: Problem, table: Timetable, way: Way, start: int) -> int:
    """The delay for the crews of setups, which end just as the activity starts."""
    for index in range(way.first_use, way.after_use):
        resource = problem.resources[problem.uses[index].resource]
        if resource.crew != NONE and not problem.resources[resource.crew].is_hired:
            row = problem.resources[resource.crew].row
            unit = resource.first_unit
            first = start - table.units[READY, unit] + table.units[FREE, unit]
            _, until = _first_overload(
                problem, table, row, non_literal(1), non_literal(NONE), (first, start)
            )
            if until:
                return int(until - first)
    return 0


@kernel
def is_staffed(
    problem: Problem, table: Timetable, activity: int, way: Way, choice: int, start: int, end: int
) -> bool:
    """Whether a team is free. It is left in `given`."""
    busy = 0
    step = step_at(table, start)
    while max(table.edges[step], start) < end:
        busy |= table.busy[table.edges[step]]
        step += 1
    order = problem.preferences[choice]
    needs = problem.needs[way.mode]
    return staff(needs, problem.masters, order, ~busy, table.given[activity], table.scratch)


@inline_kernel
def _next_release(table: Timetable, time: int) -> int:
    """The first time after `time` at which a worker becomes free, or else the last end."""
    edges = table.edges
    step = step_at(table, time) + 1
    while edges[step] < table.totals[LAST_END]:
        if table.busy[edges[step - 1]] & ~table.busy[edges[step]]:
            return int(edges[step])
        step += 1
    return int(table.totals[LAST_END])


@inline_kernel
def _fit_periods(
    problem: Problem, table: Timetable, item: Activity, way: Way, start: int
) -> tuple[int, int]:
    """A pre-emptive activity takes the first periods that have room."""
    time = start
    period = item.first_period
    while period < item.first_period + way.duration:
        if time >= problem.horizon:
            return INFINITY, INFINITY
        delay = overload(problem, table, item, way, time, time + 1)[1]
        edge = table.edges[step_at(table, time) + 1]
        until = time + delay if delay else min(edge, next_change(problem, time), problem.horizon)
        if not delay and _works(problem, item.calendar, time):
            for own in range(time, min(until, time + item.first_period + way.duration - period)):
                table.periods[period] = own
                period += 1
        time = until
    return table.periods[item.first_period], table.periods[period - 1] + 1


@kernel
def earliest_fit(
    problem: Problem, table: Timetable, activity: int, way: Way, choice: int, start: int
) -> tuple[int, int]:
    """The first start from `start` on, and its end. Both are `INFINITY` past the horizon."""
    item = problem.activities[activity]
    calendar = item.calendar
    start = max(start, _units_ready(problem, table, activity, way))
    if item.is_preemptive and way.duration:
        return _fit_periods(problem, table, item, way, start)
    while start + way.duration < problem.horizon:
        end = start + way.duration
        if calendar != NONE:
            worked = problem.worked[calendar, start]
            if not _works(problem, calendar, start):
                start = problem.nth_period[calendar, worked]
                continue
            if way.duration:
                end = problem.nth_period[calendar, worked + way.duration - 1] + 1
            if end >= problem.horizon:
                break
            if end > start + way.duration and not item.pauses:
                start = next_change(problem, start)
                continue
        delay = overload(problem, table, item, way, start, end)[1]
        delay = delay or _crew_delay(problem, table, way, start)
        if delay:
            start += delay
        elif not way.workers or is_staffed(problem, table, activity, way, choice, start, end):
            return start, end
        elif start < table.totals[LAST_END]:
            start = _next_release(table, start)
        else:  # not even all workers together will do
            break
    return INFINITY, INFINITY


@kernel
def occupy(problem: Problem, table: Timetable, activity: int, sign: int) -> None:
    """Adds a booked activity to the rows of usage and to the busy workers, or takes it off."""
    item = problem.activities[activity]
    way = problem.ways[table.times[WAYS, activity]]
    start = table.times[STARTS, activity]
    end = table.times[ENDS, activity]
    for index in range(way.first_use, way.after_use):
        use = problem.uses[index]
        resource = problem.resources[use.resource]
        if resource.row == NONE:
            continue
        amount = sign * use.amount
        if item.is_preemptive:
            periods = table.periods[item.first_period : item.first_period + way.duration]
            _occupy_periods(table, resource.row, periods, amount)
            continue
        time = start + use.begin
        after = end if use.end == WHOLE else start + use.end
        while time < after:
            until = min(after, next_change(problem, time)) if resource.is_released else after
            if not resource.is_released or _works(problem, item.calendar, time):
                add_usage(table, resource.row, time, until, amount)
            time = until
    if way.workers:
        team = 0
        for workers in table.given[activity]:
            team |= workers
        first_step = split_at(table, start)
        for step in range(first_step, split_at(table, end)):
            table.busy[table.edges[step]] ^= team


@inline_kernel
def _occupy_periods(table: Timetable, row: int, periods: Ints, amount: int) -> None:
    """Books each run of consecutive periods as one piece."""
    first = 0
    for last in range(len(periods)):
        if last + 1 == len(periods) or periods[last + 1] > periods[last] + 1:
            add_usage(table, row, periods[first], periods[last] + 1, amount)
            first = last + 1


@inline_kernel
def take_units(problem: Problem, table: Timetable, activity: int, way: Way) -> None:
    """Takes the units that became ready last, and so leaves the early ones to others."""
    units = table.units
    start = table.times[STARTS, activity]
    table.times[SETUPS, activity] = 0
    for index in range(way.first_use, way.after_use):
        use = problem.uses[index]
        resource = problem.resources[use.resource]
        if resource.first_unit == resource.after_unit:
            continue
        family = problem.family[use.resource, activity]
        for _ in range(use.amount):
            best = NONE
            for unit in range(resource.first_unit, resource.after_unit):
                ready = units[READY, unit]
                if ready <= start and (best == NONE or ready > units[READY, best]):
                    best = unit
            if resource.crew != NONE:
                table.times[SETUPS, activity] = units[READY, best] - units[FREE, best]
                row = problem.resources[resource.crew].row
                add_usage(table, row, start - table.times[SETUPS, activity], start, non_literal(1))
            table.totals[PRICE] += _changeover(problem, resource, units[FAMILY, best], family, 1)
            units[FREE, best] = table.times[ENDS, activity]
            units[FAMILY, best] = family
            units[READY, best] = INFINITY

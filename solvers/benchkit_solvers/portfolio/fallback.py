"""A first schedule for instances on which the searches may find none: one job after another.

Idea: if every machine takes the jobs in the same order, no job waits for a later one. So blocking,
maximum waits and setups cannot lead to a dead end.

Invariant: deadlines and other rules are ignored, so a schedule is returned only if the checker
accepts it.
"""

import random
from bisect import bisect_right
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from benchkit import (
    NONE,
    UNBOUNDED,
    Downtime,
    Instance,
    Project,
    Run,
    Schedule,
    Shop,
    check_schedule,
)

_MAX_RETRIES = 1000
"""How often one operation may be postponed to keep the maximum waits of its job."""
_MAX_ROUTES = 50


def one_after_another(instance: Instance, run: Run) -> Schedule | None:
    """The jobs of a shop, or the activities of a project, in one order."""
    schedule = _of_shop(instance) if isinstance(instance, Shop) else _of_project(instance)
    return schedule if schedule and check_schedule(instance, schedule).feasible else None


def _of_project(project: Project) -> Schedule | None:
    """Each activity takes its shortest mode that fits, and runs alone."""
    count = len(project.activities)
    modes = project.modes
    demands = project.demands
    capacities = np.array([one.peak_capacity for one in project.renewables], np.int64)
    too_large = demands.mode[demands.amount > capacities[demands.resource]]
    durations = np.where(np.isin(np.arange(len(modes)), too_large), UNBOUNDED, modes.duration)
    chosen = np.lexsort((durations, modes.activity))[project.mode_offsets[:-1]]
    lags = project.lags
    before: dict[int, dict[int, int]] = {activity: {} for activity in range(count)}
    for source, target, length in np.c_[lags.source, lags.target, lags.length].tolist():
        if length >= 0:
            before[target][source] = max(length, before[target].get(source, 0))
    try:
        order = list(TopologicalSorter(before).static_order())
    except CycleError:
        return None
    changeovers = [one.changeovers for one in project.renewables if one.changeovers]
    pause = sum(int(one.times.max()) for one in changeovers)
    time = sum(int(one.initial.max()) for one in changeovers if one.initial is not None)
    starts = [0] * count
    ends = [0] * count
    for activity in order:
        waits = [ends[source] + length for source, length in before[activity].items()]
        starts[activity] = max(time, int(project.windows[0][activity]), *waits)
        ends[activity] = starts[activity] + int(modes.duration[chosen[activity]])
        time = ends[activity] + pause
    return Schedule(starts, modes=chosen - project.mode_offsets[:-1])


class _Machine(NamedTuple):
    free_from: int = 0
    last_job: int = NONE


class _Factory(NamedTuple):
    """Its machines that have been used, and from when its setup workers are free."""

    machines: dict[int, _Machine]
    crew_free_from: int = 0


class _Placement(NamedTuple):
    """An operation, and what its machine and the crew are like after it."""

    end: int
    start: int
    option: int
    machine: int
    setup: int
    setup_start: int
    state: _Machine
    crew_free_from: int


def _of_shop(shop: Shop) -> Schedule | None:
    """Each job goes to the factory that has been free for longest."""
    placer = _Placer(shop)
    factories = [_Factory({}) for _ in range(shop.factories)]
    last_ends = [0] * shop.factories
    rows: dict[int, list[tuple[int, int, int, int]]] = {}
    for job in _job_order(shop):
        number = last_ends.index(min(last_ends))
        operations = shop.operations_of(job)
        if (placed := placer.place_job(job, operations, factories[number])) is None:
            return None
        rows[job] = []
        machines = factories[number].machines
        for step, (one, options) in enumerate(zip(placed, operations, strict=True)):
            end = placed[step + 1].start if shop.blocking and step + 1 < len(placed) else one.end
            machines[one.machine] = one.state._replace(free_from=end)
            rows[job].append((one.start, end, number * len(options) + one.option, one.setup_start))
        factories[number] = _Factory(machines, placed[-1].crew_free_from)
        last_ends[number] = max(last_ends[number], placed[-1].end)
    starts, ends, modes, setups = np.array([row for job in sorted(rows) for row in rows[job]]).T
    return Schedule(starts, ends=ends, modes=modes, setup_starts=setups)


def _job_order(shop: Shop) -> list[int]:
    """By deadline, then by release date, then by work over weight."""
    jobs = shop.jobs
    work = np.bincount(shop.operations.job[shop.options.operation], shop.options.duration)
    order = np.lexsort((work / jobs.weight.clip(min=1), jobs.release, jobs.deadline))
    return list(order.tolist())


class _Placer:
    def __init__(self, shop: Shop) -> None:
        self._shop = shop
        self._setups = {one.machine: one for one in shop.setups}
        self._downtime = {one.machine: one for one in shop.downtime}
        self._least, self._most = (waits.tolist() for waits in shop.waits)

    def place_job(
        self, job: int, operations: list[dict[int, int]], factory: _Factory
    ) -> list[_Placement] | None:
        """Each operation takes the machine on which it ends first, behind all earlier jobs.

        A job that returns to a machine may leave no time for the setup. Then it is rerouted.
        """
        choices = [list(enumerate(options.items())) for options in operations]
        route = choices
        rng = random.Random(job)
        for _ in range(_MAX_ROUTES if any(len(one) > 1 for one in choices) else 1):
            if placed := self._place_route(job, route, factory):
                return placed
            route = [[rng.choice(options)] for options in choices]
        return None

    def _place_route(
        self, job: int, operations: list[list[tuple[int, tuple[int, int]]]], factory: _Factory
    ) -> list[_Placement] | None:
        """If an operation would wait too long, the one before it is postponed."""
        first = int(self._shop.operation_offsets[job])
        not_before = [int(self._shop.jobs.release[job])] * len(operations)
        is_blocking = self._shop.blocking
        retries = [0] * len(operations)
        placed: list[_Placement] = []
        while (step := len(placed)) < len(operations):
            ready = placed[-1].end + self._least[first + step] if placed else 0
            own = {one.machine: one.state for one in placed}
            for one, after in pairwise(placed) if is_blocking else ():
                if own[one.machine] is one.state:
                    own[one.machine] = one.state._replace(free_from=after.start)
            crew = placed[-1].crew_free_from if placed else factory.crew_free_from
            now = _Factory(factory.machines | own, crew)
            options = [
                self._place(job, option, *choice, max(ready, not_before[step]), now)
                for option, choice in operations[step]
            ]
            if is_blocking and placed:  # a machine cannot be set up while the job is still on it
                held = placed[-1].machine
                options = [one for one in options if one.machine != held or not one.setup]
                if not options:
                    return None
            latest = placed[-1].end + self._most[first + step] if placed else UNBOUNDED
            best = min(options, key=lambda one: (one.start > latest, one.end))
            if best.end >= UNBOUNDED or retries[step] > _MAX_RETRIES:
                return None
            if best.start <= latest:
                placed.append(best)
            else:
                retries[step] += 1
                not_before[step - 1] = placed.pop().start + best.start - latest
        return placed

    def _place(
        self, job: int, option: int, machine: int, duration: int, ready: int, factory: _Factory
    ) -> _Placement:
        free_from, last_job = factory.machines.get(machine, _Machine())
        crew_free_from = factory.crew_free_from
        setup = 0
        setup_start = UNBOUNDED
        if duration and (setups := self._setups.get(machine)):
            row = setups.initial if last_job == NONE else setups.times[setups.family[last_job]]
            setup = int(row[setups.family[job]])
            if setups.needs_worker and setup:
                setup_start = free_from = max(free_from, crew_free_from)
                crew_free_from = setup_start + setup
            free_from += setup
        start = max(ready, free_from)
        end = start + duration
        if duration and machine in self._downtime:
            start, end = _around_breaks(self._downtime[machine], start, duration)
        state = _Machine(end, job if duration else last_job)
        return _Placement(end, start, option, machine, setup, setup_start, state, crew_free_from)


def _around_breaks(downtime: Downtime, time: int, duration: int) -> tuple[int, int]:
    """The earliest start from `time` on, and its end. Both are `UNBOUNDED` if it never fits."""
    breaks = downtime.breaks
    period = downtime.period
    rounds, within = divmod(time, period) if period else (0, time)
    index = bisect_right(breaks, within, key=lambda one: one[1])
    start = time
    work = duration
    restarts = 0
    while period or index < len(breaks):
        more_rounds, position = divmod(index, len(breaks))
        origin = (rounds + more_rounds) * (period or 0)
        since, until = (origin + edge for edge in breaks[position])
        if time + work <= since:
            break
        if downtime.resumable and start < since:
            work -= since - time
        elif (restarts := restarts + 1) > len(breaks) + 1:
            return UNBOUNDED, UNBOUNDED
        else:
            start = until
        time = until
        index += 1
    return start, time + work

"""Simulated annealing on a list of activities, with a way, a team and a least start for each.

Idea: `decoding` turns any plan into a schedule that keeps the resources. What it may still break
(lags, deadlines, non-renewables, bounds on terms) is annealed away first, and then the objective.

Source: Bouleimen and Lecocq, "A new efficient simulated annealing algorithm for the
resource-constrained project scheduling problem and its multiple mode version".

Invariant: only a schedule with no violation is reported. Every pass counts as a schedule.

Departures: least starts serve the objectives that gain by waiting. Under precedences, every
schedule is justified, with the end of each project held where it is.
"""

import math
from typing import NamedTuple

import numpy as np

from benchkit import NONE, UNBOUNDED, Instance, Project, Run, Schedule, time_windows
from benchkit_solvers.annealing.cooling import Cooling, accepts, cool, start_cooling
from benchkit_solvers.annealing.decoding import (
    NOT_BEFORE,
    ORDER,
    QUICKEST,
    WAY,
    justify,
    serial_pass,
)
from benchkit_solvers.annealing.moves import Moves, components, first_list, mutate, priority_rules
from benchkit_solvers.annealing.problem import WHOLE, Problem, periods_by_activity, problem_of
from benchkit_solvers.annealing.staffing import worker_preferences
from benchkit_solvers.annealing.timetable import (
    EARLIEST,
    ENDS,
    LAST_END,
    SETUPS,
    STARTS,
    WAYS,
    Timetable,
)
from benchkit_solvers.annealing.values import Objective, evaluate, objective_of
from benchkit_solvers.arrays import Bools, Ints, int_array, int_zeros
from benchkit_solvers.compiled import inline_kernel, kernel
from benchkit_solvers.randomness import random_uniform
from benchkit_solvers.records import Record
from benchkit_solvers.structure import gains_by_waiting

_MAX_PASSES = 16
_ENDS_WEIGHT = 0.2
"""Many schedules share one makespan. The mean end tells them apart."""
_UNJUSTIFIED = {"time-lags", "calendars", "preemption", "optional-activities"}


class _State(Record):
    """Of the current plan. If it `is_pinned`, a move leaves other activities where they are."""

    justifies: bool
    is_pinned: bool
    ends_weight: float
    trials: int = 0
    value: float = math.inf
    violation: float = math.inf


class _Search(NamedTuple):
    """The lists in `firsts` are tried before any move."""

    plan: Ints
    trial: Ints
    firsts: Ints
    is_anchored: Bools
    state: _State
    cooling: Cooling


def anneal_list(instance: Instance, run: Run, start: Schedule | None = None) -> None:
    """`start` has a row an activity, in their order. It need not be feasible."""
    project = instance.project
    windows = time_windows(instance)
    if windows is None:
        run.proved("infeasible")
        return
    problem = problem_of(instance, worker_preferences(project))
    problem.activities["release"][:] = np.maximum(project.windows[0], windows.earliest_start)
    objective = objective_of(project, problem)
    group = components(project, "weak")
    plan = int_zeros(4, len(group))
    plan[WAY] = np.where(_way_counts(problem) > 1, QUICKEST, problem.activities["first_way"])
    if start is None:
        rules = priority_rules(instance, group, windows.earliest_start, windows.latest_start)
    else:
        rules = [start.starts.astype(float)]
        plan[NOT_BEFORE] = start.starts * gains_by_waiting(project)
        plan[WAY] = problem.activities["first_way"] + start.modes
    firsts = int_array([first_list(project, rule) for rule in rules])
    moves = _moves(instance, problem, group, firsts[0])
    is_makespan = [term.kind for term in project.objective] == ["makespan"]
    state = _State(
        justifies=not (project.features & _UNJUSTIFIED or gains_by_waiting(project))
        and not problem.resources["after_unit"].any(),
        is_pinned=bool(project.features & {"levelling", "hiring-cost"}),
        ends_weight=_ENDS_WEIGHT * is_makespan / len(group),
    )
    is_last = problem.activities["first_out"] == problem.activities["after_out"]
    is_anchored = (is_last | (project.activities.due != UNBOUNDED)) & (not is_makespan)
    search = _Search(
        plan, plan.copy(), firsts, is_anchored, state, start_cooling(run, 0.1, 0.1, 0.002)
    )
    table, current, best = (_timetable(project, problem) for _ in range(3))
    may_be_negative = project.features & {"net-present-value", "waiting-time"}
    cool(
        run,
        search.cooling,
        lambda until: _advance(problem, objective, moves, search, (table, current, best), until),
        lambda: _schedule(project, problem, best),
        -math.inf if may_be_negative else 0,
    )


def _way_counts(problem: Problem) -> Ints:
    return problem.activities["after_way"] - problem.activities["first_way"]


def _moves(instance: Instance, problem: Problem, group: Ints, order: Ints) -> Moves:
    project = instance.project
    is_free = "permutation" not in instance.features
    only_times = all(one.hiring_cost is not None for one in project.renewables)
    weights = np.array(
        [
            is_free * (0.1 if only_times else 2),
            is_free * (0.1 if only_times else 1),
            (not is_free) + 0.3 * (0 < group.max() < len(group) - 1),
            2 * (_way_counts(problem) > 1).mean(),
            project.activities.optional.mean(),
            project.skills is not None,
            4 * gains_by_waiting(project),
        ]
    )
    scratch = int_zeros(2, len(group))
    dates = [project.deadline or 0]
    for items in (project.activities, project.jobs):
        dates += [*items.due[items.due != UNBOUNDED].tolist(), *items.due_start.tolist()]
    scratch[1] = max(dates)
    odds = weights.cumsum()
    return Moves(odds / odds[-1], group, int_array(np.argsort(order)), scratch)


def _timetable(project: Project, problem: Problem) -> Timetable:
    count = len(project.activities)
    skills = len(problem.masters)
    return Timetable(
        times=int_zeros(5, count),
        periods=int_zeros(int(periods_by_activity(project).sum())),
        given=int_zeros(count, skills),
        edges=int_zeros(problem.capacity.shape[1] + 1),
        usage=int_zeros(*problem.capacity.shape),
        busy=int_zeros(problem.horizon + 1 if skills else 0),
        units=int_zeros(3, int(problem.resources["after_unit"].max(initial=0))),
        totals=int_zeros(3),
        scratch=int_zeros(2, skills),
    )


@kernel
def _copy_rows(source: Ints, target: Ints) -> None:
    for row in range(source.shape[0]):
        for column in range(source.shape[1]):
            target[row, column] = source[row, column]


@kernel
def _keep(table: Timetable, kept: Timetable) -> None:
    _copy_rows(table.times, kept.times)
    _copy_rows(table.given, kept.given)
    for period in range(len(table.periods)):
        kept.periods[period] = table.periods[period]
    kept.totals[LAST_END] = table.totals[LAST_END]


@kernel
def _decode(
    problem: Problem, objective: Objective, search: _Search, table: Timetable, best: Timetable
) -> tuple[float, float]:
    """The trial's value and violation."""
    cooling = search.cooling
    for activity in range(len(problem.activities)):
        release = problem.activities[activity].release
        table.times[EARLIEST, activity] = max(release, search.trial[NOT_BEFORE, activity])
    broken = late = 0
    for _ in range(_MAX_PASSES):
        broken, late = serial_pass(problem, table, search.trial)
        cooling.spent += 1
        if not broken or late or cooling.spent >= cooling.budget:
            break
    value, excess = evaluate(problem, objective, table)
    violation = excess + broken + late
    if not violation and value < cooling.best_value:
        cooling.best_value = value
        _keep(table, best)
    for end in table.times[ENDS]:
        value += search.state.ends_weight * end
    return value, violation


@inline_kernel
def _is_accepted(search: _Search, value: float, violation: float) -> bool:
    state = search.state
    if state.violation:
        return violation <= state.violation * (1 - 0.1 * math.log(1 - random_uniform()))
    return not violation and accepts(search.cooling, value - state.value)


@kernel
def _advance(
    problem: Problem,
    objective: Objective,
    moves: Moves,
    search: _Search,
    tables: tuple[Timetable, Timetable, Timetable],
    until: int,
) -> None:
    table, current, best = tables
    state = search.state
    cooling = search.cooling
    while cooling.spent < until:
        _copy_rows(search.plan, search.trial)
        state.trials += 1
        if state.trials <= len(search.firsts):
            for position, activity in enumerate(search.firsts[state.trials - 1]):
                search.trial[ORDER, position] = activity
        while state.trials > len(search.firsts):
            mutate(problem, moves, current, search.trial)
            if random_uniform() > (0.6 if state.justifies else 0.2):
                break
        value, violation = _decode(problem, objective, search, table, best)
        if state.justifies and not violation and cooling.spent + 2 <= cooling.budget:
            justify(problem, table, search.trial, search.is_anchored)
            cooling.spent += 1
            value, violation = _decode(problem, objective, search, table, best)
        if _is_accepted(search, value, violation):
            if state.violation and not violation:
                cooling.temperature = max(abs(value), 1) / 1000
            state.value = value
            state.violation = violation
            _copy_rows(search.trial, search.plan)
            _keep(table, current)
            if state.is_pinned and not violation:
                for activity in range(len(problem.activities)):
                    search.plan[NOT_BEFORE, activity] = table.times[STARTS, activity]


def _schedule(project: Project, problem: Problem, table: Timetable) -> Schedule:
    """A row an activity, a piece or a worker. Setups end just as their activity starts."""
    starts, ends, ways = table.times[:SETUPS]
    modes = problem.ways["own_mode"][ways]
    if not project.may_repeat.any() and (ways != NONE).all():
        return Schedule(starts.copy(), ends=ends.copy(), modes=modes)
    rows = [
        (activity, *row)
        for activity in np.flatnonzero(ways != NONE).tolist()
        for row in _rows(problem, table, activity)
    ]
    activities, starts, ends, units, workers, skills = int_array(rows).reshape(-1, 6).T
    return Schedule(
        starts,
        ends=ends,
        modes=modes[activities],
        activities=[project.activities.names[activity] for activity in activities],
        units=units,
        workers=workers,
        skills=skills,
    )


def _rows(problem: Problem, table: Timetable, activity: int) -> list[tuple[int, ...]]:
    """Start, end, units, worker and skill."""
    start, end, index = table.times[: WAYS + 1, activity].tolist()
    item = problem.activities[activity]
    way = problem.ways[index]
    unstated = (UNBOUNDED,) * 3
    if way.workers:
        return [
            (start, end, UNBOUNDED, worker, skill)
            for skill, team in enumerate(table.given[activity].tolist())
            for worker in range(team.bit_length())
            if team >> worker & 1
        ]
    if item.is_preemptive and way.duration:
        periods = table.periods[item.first_period : item.first_period + way.duration]
        pieces = np.split(periods, np.flatnonzero(np.diff(periods) > 1) + 1)
        return [(piece[0], piece[-1] + 1, *unstated) for piece in pieces]
    blocks = [use for use in problem.uses[way.first_use : way.after_use] if use.end != WHOLE]
    rows = [(start + use.begin, start + use.end, use.amount, *unstated[1:]) for use in blocks]
    return [*rows] or [(start, end, *unstated)]

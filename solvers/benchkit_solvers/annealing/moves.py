"""The random changes to a plan, and the first list.

A group is a connected part of the network: a job of a shop, or one of several projects.
"""

import heapq
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from benchkit import NONE, UNBOUNDED, Instance, Project
from benchkit_solvers.annealing.decoding import (
    CHOICE,
    NOT_BEFORE,
    ORDER,
    QUICKEST,
    REJECTED,
    WAY,
    least_start,
)
from benchkit_solvers.annealing.problem import Problem
from benchkit_solvers.annealing.timetable import ENDS, LAST_END, STARTS, WAYS, Timetable
from benchkit_solvers.arrays import Floats, Ints, int_array
from benchkit_solvers.compiled import inline_kernel, kernel
from benchkit_solvers.randomness import random_index, random_uniform
from benchkit_solvers.sequences import move

SHIFT, SWAP, MOVE_GROUP, CHANGE_WAY, REJECT, CHANGE_TEAM, DELAY = range(7)


class Moves(NamedTuple):
    """What the moves read.

    Attributes:
        odds: The cumulative probability of each kind of move.
        group: By activity.
        rank: By activity, its place in the first list. A lag that rises in rank orders every list.
        scratch: Two rows, with an entry an activity.
    """

    odds: Floats
    group: Ints
    rank: Ints
    scratch: Ints


def components(project: Project, connection: str) -> Ints:
    """The `weak` or `strong` component of each activity."""
    count = len(project.activities)
    lags = project.lags
    graph = coo_array((np.ones(len(lags)), (lags.source, lags.target)), shape=(count, count))
    return int_array(connected_components(graph, connection=connection)[1])


def priority_rules(instance: Instance, group: Ints, earliest: Ints, latest: Ints) -> list[Floats]:
    """Group by group, the urgent and the small first; by latest start; and by earliest start."""
    project = instance.project
    within = (earliest + latest) / 2 if "time-lags" in project.features else latest.astype(float)
    deadlines = project.windows[1]
    dates = np.minimum(project.activities.due, deadlines)
    np.minimum.at(dates, project.members.activity, project.jobs.due[project.members.job])
    urgency = np.full(group.max() + 1, UNBOUNDED)
    np.minimum.at(urgency, group, dates)
    work = np.bincount(group[project.modes.activity], project.modes.duration)
    by_groups = [
        np.argsort(np.lexsort(keys))[group] * (within.max() + 1) + within
        for keys in ((work, urgency), (urgency, work))
    ]
    if "permutation" in instance.features:
        return by_groups
    return [*by_groups, within + deadlines.clip(max=2**40), earliest.astype(float)]


def first_list(project: Project, priorities: Floats) -> Ints:
    """By least priority among those whose predecessors are listed.

    A cycle structure stays together, so that others do not come between its activities.
    """
    cycle = components(project, "strong")
    members: dict[int, list[int]] = {}
    for activity in np.argsort(priorities, kind="stable").tolist():
        members.setdefault(int(cycle[activity]), []).append(activity)
    lags = project.lags
    arcs = set(zip(cycle[lags.source].tolist(), cycle[lags.target].tolist(), strict=True))
    successors: list[list[int]] = [[] for _ in members]
    waiting = [0] * len(members)
    for source, target in arcs:
        if source != target:
            successors[source].append(target)
            waiting[target] += 1
    keys = {one: (priorities[own[0]], own[0], one) for one, own in members.items()}
    eligible = sorted(keys[one] for one in members if not waiting[one])
    order = []
    while eligible:
        *_, one = heapq.heappop(eligible)
        order += members[one]
        for target in successors[one]:
            waiting[target] -= 1
            if not waiting[target]:
                heapq.heappush(eligible, keys[target])
    return int_array(order)


@kernel
def mutate(problem: Problem, moves: Moves, table: Timetable, plan: Ints) -> None:
    """One move. `table` has the times of the plan before it."""
    order = plan[ORDER]
    position = random_index(len(order))
    activity = order[position]
    item = problem.activities[activity]
    draw = random_uniform()
    kind = 0
    while draw > moves.odds[kind]:
        kind += 1
    if kind == MOVE_GROUP:
        _move_group(moves, order, position)
    elif kind == CHANGE_TEAM:
        plan[CHOICE, activity] = random_index(len(problem.preferences))
    elif kind == DELAY:
        _delay(problem, moves, table, plan, position)
    elif kind == CHANGE_WAY:
        for _ in range(1 + random_index(2)):
            way = item.first_way + random_index(item.after_way - item.first_way + 1)
            plan[WAY, activity] = way if way < item.after_way else QUICKEST
            activity = random_index(len(order))
            item = problem.activities[activity]
    elif kind == REJECT and item.is_optional:
        plan[WAY, activity] = QUICKEST if plan[WAY, activity] == REJECTED else REJECTED
    else:
        target = _shift(problem, moves, order, position, NONE)
        if kind == SWAP and target != position:
            _shift(problem, moves, order, target + (1 if target < position else -1), position)


@kernel
def _shift(problem: Problem, moves: Moves, order: Ints, position: int, target: int) -> int:
    """Moves an activity as near to `target` as its lags allow, or anywhere that they do."""
    activity = order[position]
    item = problem.activities[activity]
    place = moves.scratch[0]
    for index in range(len(order)):
        place[order[index]] = index
    low = 0
    high = len(order) - 1
    for index in range(item.first_in, item.after_in):
        other = problem.lags_in[index].source
        if moves.rank[other] < moves.rank[activity] and place[other] < position:
            low = max(low, place[other] + 1)
    for index in range(item.first_out, item.after_out):
        other = problem.lags_out[index].target
        if moves.rank[other] > moves.rank[activity] and place[other] > position:
            high = min(high, place[other] - 1)
    if target == NONE:
        target = low + random_index(high - low + 1)
    target = min(max(target, low), high)
    move(order, position, target)
    return target


@inline_kernel
def _move_group(moves: Moves, order: Ints, position: int) -> None:
    """Lists one group before another, or after it. All others keep their order."""
    group = moves.group[order[position]]
    other = moves.group[order[random_index(len(order))]]
    first = len(order)
    last = 0
    for index in range(len(order)):
        if moves.group[order[index]] in (group, other):
            first = min(first, index)
            last = index
    goes_ahead = random_uniform() < 0.5
    behind = moves.scratch[0]
    count = 0
    for index in range(first, last + 1):
        if (moves.group[order[index]] == group) == goes_ahead:
            order[index - count] = order[index]
        else:
            behind[count] = order[index]
            count += 1
    for index in range(count):
        order[last + 1 - count + index] = behind[index]


@inline_kernel
def _delay(problem: Problem, moves: Moves, table: Timetable, plan: Ints, position: int) -> None:
    """Asks for another start. An earlier one pulls the predecessors along."""
    times = table.times
    activity = plan[ORDER, position]
    item = problem.activities[activity]
    reach = max(table.totals[LAST_END], moves.scratch[1, activity], 2)
    step = int(reach ** random_uniform())
    if random_uniform() < 0.5:
        step = min(step, item.deadline - times[ENDS, activity])
        plan[NOT_BEFORE, activity] = times[STARTS, activity] + step
        return
    pull = moves.scratch[0]
    for index in range(len(pull)):
        pull[index] = 0
    pull[activity] = step
    for index in range(position, -1, -1):
        activity = plan[ORDER, index]
        if pull[activity] <= 0 or times[WAYS, activity] == NONE:
            continue
        start = times[STARTS, activity] - pull[activity]
        plan[NOT_BEFORE, activity] = min(plan[NOT_BEFORE, activity], start)
        item = problem.activities[activity]
        for row in range(item.first_in, item.after_in):
            lag = problem.lags_in[row]
            least = least_start(problem, table, lag, problem.ways[times[WAYS, activity]])
            pull[lag.source] = max(pull[lag.source], least - start)

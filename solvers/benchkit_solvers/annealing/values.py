"""The objective as the list search sees it. It only guides: the checker gives the true value."""

import math
from typing import NamedTuple

import numpy as np

from benchkit import NONE, UNBOUNDED, Project
from benchkit_solvers.annealing.problem import Problem
from benchkit_solvers.annealing.timetable import (
    ENDS,
    LAST_END,
    PRICE,
    STARTS,
    WAYS,
    Timetable,
    next_change,
)
from benchkit_solvers.arrays import INFINITY, Ints, int_array
from benchkit_solvers.compiled import inline_kernel, kernel
from benchkit_solvers.records import Record, Table
from benchkit_solvers.structure import activities_by_job

(_LATEST, _LATE, _MEAN, _EARLY, _EARLY_START, _TARDY, _WAITING, _CASH) = range(8)
(_SETUPS, _HIRING, _LEVELLING, _REJECTION) = range(8, 12)
_KINDS = {
    "makespan": (_LATEST, None, None),
    "max-tardiness": (_LATEST, None, "due"),
    "completion-time": (_LATE, "weight", None),
    "flow-time": (_LATE, "weight", "release"),
    "tardiness": (_LATE, "weight", "due"),
    "mean-delay": (_MEAN, None, "due"),
    "earliness": (_EARLY, "earliness_weight", "due"),
    "early-start": (_EARLY_START, "earliness_weight", "due_start"),
    "tardy-jobs": (_TARDY, "weight", "due"),
    "waiting-time": (_WAITING, "weight", None),
    "net-present-value": (_CASH, "cash_flow", None),
}
"""For the terms over activities or jobs: the formula, and the columns of its weights and dates."""


class _Term(Record):
    kind: int
    weight: int
    bound: int
    power: int
    rate: float
    first_item: int
    after_item: int


class _Item(Record):
    """A range of `members`. For a term on usage, `first` is a row."""

    first: int
    after: int
    weight: int
    date: int


class Objective(NamedTuple):
    """The terms. `consumption` is by mode and non-renewable, whose capacities are `stocks`."""

    terms: Table[_Term]
    items: Table[_Item]
    members: Ints
    consumption: Ints
    stocks: Ints


def objective_of(project: Project, problem: Problem) -> Objective:
    """A net present value is negated."""
    terms = []
    items: list[tuple[int, int, int, int]] = []
    members: list[int] = []
    jobs = activities_by_job(project)
    rows = list(zip(problem.resources["row"].tolist(), project.renewables, strict=True))
    for term in project.objective:
        first = len(items)
        if term.kind in _KINDS:
            kind, *columns = _KINDS[term.kind]
            table = project.items_of(term)
            weights, dates = (getattr(table, name).tolist() if name else None for name in columns)
            for item in term.positions(table).tolist():
                own = jobs[item] if term.over == "jobs" else [item]
                figures = (weights[item] if weights else 1, dates[item] if dates else 0)
                items.append((len(members), len(members) + len(own), *figures))
                members += own
        elif term.kind == "hiring-cost":
            kind = _HIRING
            items += [(row, 0, one.hiring_cost, 0) for row, one in rows if one.hiring_cost]
        elif term.kind == "levelling":
            kind = _LEVELLING
            items += [(row, 0, one.weight, 0) for row, one in rows]
        elif term.kind == "rejection-cost":
            kind = _REJECTION
            costs = enumerate(project.activities.rejection_cost.tolist())
            items += [(activity, 0, cost, 0) for activity, cost in costs if cost != UNBOUNDED]
        else:
            kind = _SETUPS
        bound = NONE if term.bound is None else term.bound
        terms.append((kind, term.weight, bound, term.power, term.rate, first, len(items)))
    stocks = int_array([resource.capacity for resource in project.nonrenewables])
    consumption = project.nonrenewable_demands.to_matrix(len(project.modes), len(stocks))
    return Objective(
        _Term.table(terms), _Item.table(items), int_array(members), np.array(consumption), stocks
    )


@kernel
def evaluate(problem: Problem, objective: Objective, table: Timetable) -> tuple[float, float]:
    """The value, and by how much the bounds of terms and the non-renewables are exceeded."""
    total = 0.0
    excess = 0.0
    for term in objective.terms:
        if term.kind < _SETUPS:
            value = _over_items(objective, table, term)
        else:
            value = _of_the_whole(problem, objective, table, term)
        total += term.weight * value
        if term.bound != NONE:
            excess += max(value - term.bound, 0)
    for resource in range(len(objective.stocks)):
        used = 0
        for way in table.times[WAYS]:
            if way != NONE:
                used += objective.consumption[problem.ways[way].mode, resource]
        excess += max(used - objective.stocks[resource], 0)
    return total, excess


@inline_kernel
def _over_items(objective: Objective, table: Timetable, term: _Term) -> float:
    times = table.times
    value = 0.0
    count = 0
    for index in range(term.first_item, term.after_item):
        item = objective.items[index]
        start = INFINITY
        end = NONE
        busy = 0
        for member in range(item.first, item.after):
            activity = objective.members[member]
            if times[WAYS, activity] != NONE:
                start = min(start, times[STARTS, activity])
                end = max(end, times[ENDS, activity])
                busy += times[ENDS, activity] - times[STARTS, activity]
        if end == NONE:
            continue
        count += 1
        distance = float(max(end - item.date, 0))
        if term.kind == _LATEST:
            value = max(value, distance)
            continue
        if term.kind == _EARLY:
            distance = max(item.date - end, 0)
        elif term.kind == _EARLY_START:
            distance = max(item.date - start, 0)
        elif term.kind == _TARDY:
            distance = min(distance, 1)
        elif term.kind == _WAITING:
            distance = end - start - busy
        elif term.kind == _CASH:
            distance = -math.exp(-term.rate * end)
        value += item.weight * (distance if term.power == 1 else distance * distance)
    return value / max(count, 1) if term.kind == _MEAN else value


@inline_kernel
def _of_the_whole(problem: Problem, objective: Objective, table: Timetable, term: _Term) -> float:
    value = float(table.totals[PRICE]) if term.kind == _SETUPS else 0.0
    for index in range(term.first_item, term.after_item):
        item = objective.items[index]
        if term.kind == _REJECTION:
            value += item.weight * (table.times[WAYS, item.first] == NONE)
            continue
        total = 0.0
        time = step = 0
        while time < table.totals[LAST_END]:
            until = min(table.edges[step + 1], next_change(problem, time), table.totals[LAST_END])
            usage = float(table.usage[item.first, table.edges[step]])
            if term.kind == _LEVELLING:
                total += (until - time) * usage * usage
            else:
                total += (until - time) * max(usage - problem.capacity[item.first, time], 0)
            step += until == table.edges[step + 1]
            time = until
        value += item.weight * total
    return value

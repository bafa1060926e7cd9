"""The terms of the objective. Each expression is at least its term, and equal at an optimum."""

import math
from typing import NamedTuple

import numpy as np

from benchkit import UNBOUNDED, Jobs, Project, Term, Unsupported
from benchkit_solvers.cpsat.engine import OVERFLOW
from benchkit_solvers.cpsat.model import MAX_PIECES, Expression, Model
from benchkit_solvers.cpsat.usage import hiring_cost, levelling
from benchkit_solvers.structure import activities_by_job

_WITH_DUE_DATES = ("tardiness", "max-tardiness", "earliness", "tardy-jobs", "mean-delay")
_MAX_CASH_SCALE = 1e8
_MAX_DENOMINATOR = 10**9


class CashPrecision(NamedTuple):
    """By what money is multiplied before it is rounded, and the most that this can falsify."""

    scale: float
    error: float


def cash_precision(project: Project) -> CashPrecision:
    """CP-SAT takes whole numbers. The scale keeps the sum of all cash exact as a float."""
    terms = [
        (term.weight, project.items_of(term).cash_flow) for term in project.objective if term.weight
    ]
    turnover = sum(weight * float(abs(cash).sum()) for weight, cash in terms)
    scale = min(_MAX_CASH_SCALE, 2**50 / max(turnover, 1))
    return CashPrecision(scale, sum(weight * len(cash) for weight, cash in terms) / scale)


def denominator(project: Project) -> int:
    """By what the objective is multiplied, so that every mean delay is a whole number."""
    means = [term for term in project.objective if term.kind == "mean-delay" and term.weight]
    return math.lcm(*(count for term in means for count in _possible_counts(project, term)))


def _possible_counts(project: Project, term: Term) -> range:
    """What a mean may be divided by: rejected activities do not count."""
    positions = term.positions(project.items_of(term))
    optional = 0 if term.over == "jobs" else int(project.activities.optional[positions].sum())
    return range(max(len(positions) - optional, 1), len(positions) + 1)


def add_objective(model: Model) -> None:
    """Minimizes the weighted terms within their bounds, times their `denominator`.

    A net present value is scaled and negated.
    """
    scale = denominator(model.project)
    if scale > _MAX_DENOMINATOR:
        raise Unsupported("the mean delay covers too many activities that may be rejected")
    total: Expression = 0
    if scale * sum(_magnitude(model, term) for term in model.project.objective) >= 2**62:
        raise Unsupported(OVERFLOW)  # OR-Tools would multiply the weights without a check
    for term in model.project.objective:
        value = _term_value(model, term)
        if term.bound is not None:
            model.cp.add(value <= term.bound)
        if term.kind != "mean-delay":
            total += term.weight * scale * value
        elif term.weight:
            total += term.weight * _scaled_mean(model, term, value, scale)
    model.objective = total
    model.cp.minimize(total)


def _magnitude(model: Model, term: Term) -> int:
    """The greatest coefficient or constant that a term brings into the model, estimated."""
    project = model.project
    items = project.items_of(term)
    prices: list[int] = [1]
    if term.kind == "hiring-cost":
        prices += [one.hiring_cost or 0 for one in project.renewables]
    elif term.kind == "levelling":
        usage = sum(project.demands.amount.tolist())
        prices += [one.weight * usage**2 for one in project.renewables]
    elif term.kind in ("setup-time", "setup-cost"):
        for changeovers in (one.changeovers for one in project.renewables if one.changeovers):
            table = changeovers.times if term.kind == "setup-time" else changeovers.costs
            prices.append(0 if table is None else int(table.max()))
    elif term.kind == "rejection-cost":
        prices.append(sum(project.activities.rejection_cost[project.activities.optional].tolist()))
    elif term.kind in ("earliness", "early-start"):
        prices.append(int(items.earliness_weight.max()))
    elif term.kind in ("tardiness", "tardy-jobs"):
        prices.append(sum(items.weight.tolist()))
    elif term.kind in ("completion-time", "flow-time", "waiting-time"):
        prices.append(sum(items.weight.tolist()) * model.horizon)
    return max(term.weight, 1) * max(prices)


def _scaled_mean(model: Model, term: Term, delays: Expression, scale: int) -> Expression:
    counts = _possible_counts(model.project, term)
    if len(counts) == 1:
        return scale // counts[0] * delays
    activities = model.project.activities
    accepted = sum(model.present[activity] for activity in term.positions(activities))
    mean = model.new_integer(0, scale * (model.horizon - min(int(activities.due.min()), 0)))
    for count in counts:
        is_more = model.literal_for(accepted > count)
        model.cp.add(mean >= scale // count * delays).only_enforce_if(~is_more)
    return mean


def _term_value(model: Model, term: Term) -> Expression:
    project = model.project
    if term.kind in ("setup-time", "setup-cost"):
        return sum(model.setups)
    if term.kind == "hiring-cost":
        return hiring_cost(model)
    if term.kind == "levelling":
        return levelling(model)
    if term.kind == "rejection-cost":
        costs = zip(project.activities.rejection_cost.tolist(), model.present, strict=True)
        return sum(cost * (1 - present) for cost, present in costs if cost != UNBOUNDED)
    members = activities_by_job(project)
    items = project.items_of(term)
    scale = cash_precision(project).scale
    values = [
        _item_value(
            model, term, items, item, members[item] if term.over == "jobs" else [item], scale
        )
        for item in (range(len(items)) if term.subset is None else term.subset)
        if items.due[item] != UNBOUNDED or term.kind not in _WITH_DUE_DATES
    ]
    if term.kind in ("makespan", "max-tardiness"):
        return model.maximum([*values, 0], high=model.horizon - min(int(items.due.min()), 0))
    return sum(values)


def _item_value(
    model: Model, term: Term, items: Jobs, item: int, activities: list[int], scale: float
) -> Expression:
    """What one activity, or one job of `activities`, adds to a term. Cash is times `scale`."""
    horizon = model.horizon
    due = int(items.due[item])
    weight = int(items.weight[item])
    earliness_weight = int(items.earliness_weight[item])
    ends = [model.ends[activity] for activity in activities]
    end = ends[0] if len(ends) == 1 else model.maximum(ends)

    def unless_rejected(value: Expression, low: int, high: int) -> Expression:
        return model.if_present(activities[0], value, low, high)

    def penalty(deviation: Expression, high: int) -> Expression:
        high = max(high, 0)
        excess = unless_rejected(model.maximum([deviation, 0], high), 0, high)
        return excess if term.power == 1 else model.square(excess, high)

    match term.kind:
        case "makespan":
            return unless_rejected(end, 0, horizon)
        case "max-tardiness":
            return unless_rejected(end - due, -due, horizon - due)
        case "completion-time":
            return weight * unless_rejected(end, 0, horizon)
        case "flow-time":
            return weight * unless_rejected(end - int(items.release[item]), 0, horizon)
        case "tardiness":
            return weight * penalty(end - due, horizon - due)
        case "mean-delay":
            return penalty(end - due, horizon - due)
        case "earliness":
            return earliness_weight * penalty(due - end, due)
        case "early-start":
            start = model.minimum([model.starts[activity] for activity in activities])
            due_start = int(items.due_start[item])
            return earliness_weight * penalty(due_start - start, due_start)
        case "tardy-jobs":
            return weight * unless_rejected(1 - model.literal_for(end <= due), 0, 1)
        case "waiting-time":
            return weight * _waiting_time(model, activities, end)
    return -_present_value(model, int(items.cash_flow[item]), scale, term.rate, activities[0], end)


def _present_value(
    model: Model, cash: int, scale: float, rate: float, activity: int, end: Expression
) -> Expression:
    """Discounting is not linear, so it is looked up in a table with an entry a time unit."""
    if model.horizon > MAX_PIECES:
        raise Unsupported("the horizon is too long for a net present value")
    model.check_time_limit()
    if not cash:
        return 0
    scaled = cash * scale
    table = np.rint(scaled * np.exp(-rate * np.arange(model.horizon + 1))).astype(int).tolist()
    value = model.new_integer(min(table), max(table))
    time = model.new_time()
    model.cp.add(time == end)
    model.cp.add_element(time, table, value)
    return model.if_present(activity, value, min(table), max(table))


def _waiting_time(model: Model, activities: list[int], end: Expression) -> Expression:
    start = model.minimum([model.starts[activity] for activity in activities])
    waiting = end - start - sum(model.spans[activity] for activity in activities)
    modes = {mode for activity in activities for mode in model.modes_of[activity]}
    if any(model.is_preemptive[activity] for activity in activities):
        return waiting  # one may run in the pause of another
    for resource, holdings in zip(model.project.renewables, model.holdings, strict=True):
        exclusive = {each.mode for each in holdings if 2 * each.amount > resource.peak_capacity}
        if modes <= exclusive and not resource.released_in_breaks and resource.hiring_cost is None:
            model.cp.add(waiting >= 0)  # they cannot overlap, which CP-SAT would be slow to see
            break
    return waiting

"""The objective terms that depend on resource usage over time: hired capacity and levelling."""

from collections import Counter
from itertools import product

from benchkit import NONE, Renewable, Unsupported
from benchkit_solvers.cpsat.model import MAX_PIECES, Expression, Holding, Model, Task

_HoldingKey = tuple[int, int]
"""A mode, and the resource if it is allocated. All other holdings of a mode share one interval."""


def hiring_cost(model: Model) -> Expression:
    """The cost of the units beyond the capacity, summed over time."""
    _require_short_horizon(model, "hiring-cost")
    total: Expression = 0
    for index, resource in enumerate(model.project.renewables):
        model.check_time_limit()
        if resource.hiring_cost:
            capacities = [_capacity_at(resource, time) for time in range(model.horizon)]
            total += resource.hiring_cost * sum(_usage_above(model, index, capacities))
    return total


def levelling(model: Model) -> Expression:
    """The weighted squares of the usage, summed over time."""
    is_released = any(resource.released_in_breaks for resource in model.project.renewables)
    if not (is_released or model.periods or any(model.other_usage)):
        return _levelling_by_overlaps(model)
    _require_short_horizon(model, "levelling")
    total: Expression = 0
    for index, resource in enumerate(model.project.renewables):
        model.check_time_limit()
        max_usage = _max_usage(model, index)
        for usage in _usage_above(model, index, [0] * model.horizon):
            total += resource.weight * model.square(usage, max_usage)
    return total


def _require_short_horizon(model: Model, kind: str) -> None:
    if model.horizon * len(model.tasks) > MAX_PIECES:
        raise Unsupported(f"the horizon is too long for a {kind} term")


def _capacity_at(resource: Renewable, time: int) -> int:
    time = time % resource.period if resource.period else time
    return [resource.capacity, *(level for since, level in resource.steps if since <= time)][-1]


def _max_usage(model: Model, resource: int) -> int:
    return sum(holding.amount for holding in model.holdings[resource]) + model.other_usage[resource]


def _usage_above(model: Model, resource: int, thresholds: list[int]) -> list[Expression]:
    """For each time unit, a variable that is at least the usage beyond its threshold.

    In a cumulative with room for everything, a filler task takes what the two do not allow.
    """
    max_usage = _max_usage(model, resource)
    tasks = list(model.tasks[resource])
    excesses = []
    for time, threshold in enumerate(thresholds):
        room = max(max_usage - threshold, 0)
        excesses.append(model.new_integer(0, room))
        tasks.append(Task(model.cp.new_fixed_size_interval_var(time, 1, ""), room - excesses[-1]))
    model.add_cumulative(tasks, max_usage)
    # Implied, but it gives the linear relaxation a bound.
    durations = model.project.modes.duration
    work = sum(
        holding.amount * int(durations[holding.mode]) * holding.chosen
        for holding in model.holdings[resource]
    )
    model.cp.add(sum(excesses) + sum(thresholds) >= work)
    return excesses


def _levelling_by_overlaps(model: Model) -> Expression:
    """The square of a sum, as what each two holdings add while they overlap.

    Its size does not depend on the horizon.
    """
    prices = Counter[tuple[_HoldingKey, _HoldingKey]]()
    by_key: dict[_HoldingKey, Holding] = {}
    for index, resource in enumerate(model.project.renewables):
        keyed = {
            (holding.mode, index if holding.is_allocated else NONE): holding
            for holding in model.holdings[index]
        }
        by_key |= keyed
        for one, other in product(keyed, repeat=2):
            price = resource.weight * keyed[one].amount * keyed[other].amount
            prices[min(one, other), max(one, other)] += price
    total: Expression = 0
    for pair, price in prices.items():
        model.check_time_limit()
        both = [by_key[key] for key in pair]
        overlap = model.new_time()
        end = model.minimum([model.ends[holding.activity] for holding in both])
        start = model.maximum([holding.start for holding in both])
        length = model.maximum([end - start, 0])
        model.cp.add(overlap == length).only_enforce_if([holding.chosen for holding in both])
        total += price * overlap
    return total

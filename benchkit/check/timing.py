"""The best timing of an order of jobs, where a job may cost less if it waits.

Papers on earliness give an order of jobs and leave its start times implied. On a single machine,
and in a flow shop, only the operations on the last machine need to wait. They form a chain in which
each has a convex cost, so the best timing is an isotonic regression. It is solved exactly here by
bisection on the time.
"""

from collections.abc import Callable
from itertools import accumulate

import numpy as np

from benchkit.model.limits import MAX_TIME
from benchkit.model.parts.objective import Term
from benchkit.model.schedule import Schedule
from benchkit.model.shop import Instance, Shop
from benchkit.model.table import UNBOUNDED, Ints

_EARLINESS_TERMS = ("earliness", "early-start")
_CONVEX_TERMS = ("makespan", "completion-time", "flow-time", "tardiness", *_EARLINESS_TERMS)
_FIXED_BY_THE_ORDER = ("setup-time", "setup-cost")
_TYING_FEATURES = frozenset({"no-wait", "operation-lags", "blocking", "downtime", "factories"})

Slope = Callable[[int, int], int]
"""For a place in the chain and an end time: what it costs to end one period later."""


def gains_by_waiting(instance: Instance) -> bool:
    """Whether the objective has a cost for being early."""
    return any(term.weight and term.kind in _EARLINESS_TERMS for term in instance.objective)


def can_be_timed(instance: Instance) -> bool:
    """Whether `best_timing` is exact for this instance."""
    if not isinstance(instance, Shop) or instance.kind not in ("single-machine", "flow-shop"):
        return False
    if instance.features & _TYING_FEATURES or not instance.times[:, -1].all():
        return False
    terms = [term for term in instance.objective if term.kind not in _FIXED_BY_THE_ORDER]
    if len(instance.machines) > 1 and any(term.kind == "early-start" for term in terms):
        return False
    return all(t.bound is None and (t.kind in _CONVEX_TERMS or not t.weight) for t in terms)


def best_timing(shop: Shop, earliest: Schedule) -> Schedule:
    """Delay operations of the earliest schedule so that it costs least and keeps its orders.

    Of several best timings, this gives the earliest.
    """
    starts = earliest.starts.reshape(shop.times.shape).copy()
    jobs = np.argsort(starts[:, -1])
    durations = shop.times[jobs, -1]
    # With the least distances taken off, the ends along the chain must not decrease.
    offsets = list(accumulate((durations + _setups(shop, jobs)).tolist()))
    ends = (starts[jobs, -1] + durations).tolist()
    least = [end - offset for end, offset in zip(ends, offsets, strict=True)]
    deadlines = np.minimum(shop.jobs.deadline[jobs], MAX_TIME).tolist()
    room = [deadline - offset for deadline, offset in zip(deadlines, offsets, strict=True)]
    most = list(accumulate(reversed(room), min))[::-1]
    if any(low > high for low, high in zip(least, most, strict=True)):
        return earliest  # no timing meets the deadlines, and the checker will say which are missed
    slope = _slope(shop, jobs)
    shifts = _isotonic(lambda place, shift: slope(place, shift + offsets[place]), least, most)
    starts[jobs, -1] = np.add(shifts, offsets) - durations
    return Schedule(starts.ravel(), modes=earliest.modes)


def _setups(shop: Shop, jobs: Ints) -> Ints:
    """The setup on the last machine between each job and the job before it."""
    lengths = np.zeros(len(jobs), np.int64)
    for setups in shop.setups:
        if setups.machine == len(shop.machines) - 1:
            family = setups.family[jobs]
            lengths[1:] = setups.times[family[:-1], family[1:]]
    return lengths


def _slope(shop: Shop, jobs: Ints) -> Slope:
    terms = [term for term in shop.objective if term.weight and term.kind in _CONVEX_TERMS]
    slopes = [_slope_of_term(shop, jobs, term) for term in terms]
    return lambda place, end: sum(slope(place, end) for slope in slopes)


def _slope_of_term(shop: Shop, jobs: Ints, term: Term) -> Slope:
    counts = np.isin(jobs, term.positions(shop.jobs))
    if term.kind == "makespan":
        last = int(np.flatnonzero(counts)[-1])
        return lambda place, _: int(term.weight) * (place == last)
    is_early = term.kind in _EARLINESS_TERMS
    column = shop.jobs.earliness_weight if is_early else shop.jobs.weight
    weights = [int(term.weight) * weight for weight in (column[jobs] * counts).tolist()]
    if term.kind in ("completion-time", "flow-time"):
        return lambda place, _: weights[place]
    dues = shop.jobs.due[jobs].tolist()
    if term.kind == "early-start":
        stated = zip(shop.jobs.due_start[jobs].tolist(), shop.times[jobs, -1].tolist(), strict=True)
        dues = [0 if start == UNBOUNDED else start + duration for start, duration in stated]
    sign = -1 if is_early else 1

    def slope(place: int, end: int) -> int:
        distance = sign * (end - dues[place])
        change = max(distance + sign, 0) ** term.power - max(distance, 0) ** term.power
        return int(weights[place] * change)

    return slope


def _isotonic(slope: Slope, least: list[int], most: list[int]) -> list[int]:
    """The least non-decreasing values within the bounds whose total cost is minimal.

    The places whose values lie above a threshold are the tail with the lowest sum of slopes there.
    That splits the chain, and the range of values, in two.
    """
    values = [0] * len(least)
    parts = [(0, len(least), least[0], most[-1])]
    while parts:
        first, after, low, high = parts.pop()
        if first == after or low == high:
            values[first:after] = [low] * (after - first)
            continue
        middle = (low + high) // 2
        split, total, lowest = after, 0, 0
        for place in reversed(range(first, after)):
            if most[place] <= middle:
                break
            total += slope(place, middle)
            if total < lowest or least[place] > middle:
                split, lowest = place, total
        parts += [(first, split, low, middle), (split, after, middle + 1, high)]
    return values

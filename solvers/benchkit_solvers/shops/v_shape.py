"""Earliness and tardiness on one machine, around a common due date: the V-shaped schedules.

Idea: some optimal schedule has no idle time and is V-shaped. Early jobs run by falling time over
earliness weight, and tardy ones by rising time over weight. Either a job ends at the due date, or
the schedule starts at 0 and one job, which need not fit the V, straddles the due date. So a
schedule is given by the side of each job, and by that one job.

Source: Biskup and Feldmann, "Benchmarks for scheduling on a single machine against restrictive and
unrestrictive common due dates".

Invariant: `Totals` and `costs` hold for the schedule whose early side ends at the due date, even
if it would have to start before 0.

Departures: empty jobs are left out. They need no machine, and end at the due date.
"""

from typing import NamedTuple, TypeGuard

import numpy as np

from benchkit import NONE, UNBOUNDED, Instance, Schedule, Shop
from benchkit_solvers.arrays import Floats, Ints, int_array
from benchkit_solvers.compiled import inline_kernel, kernel
from benchkit_solvers.records import Record
from benchkit_solvers.sequences import copy

EARLY, TARDY = range(2)
_FEATURES = {"single-machine", "earliness", "tardiness", "weights"}


class Totals(Record):
    """`slope` is the tardy side's weight less the early side's: the gain from starting earlier.

    `room` is the time before the first job. The best schedule starts at `best_start`.
    """

    room: float
    cost: float
    slope: float
    tardy_weight: float
    best_value: float = np.inf
    best_start: float = 0.0
    best_straddler: int = NONE


class Sides(NamedTuple):
    """A split of the jobs into early and tardy ones, and the best split so far.

    Attributes:
        weights: By side and job.
        orders: By side, all jobs, from the one that would be nearest to the due date.
        side: By job, and `best_side` in the best schedule.
        costs: By side and job, what the job adds to the cost of the other jobs on that side.
    """

    times: Floats
    weights: Floats
    orders: Ints
    side: Ints
    best_side: Ints
    costs: Floats
    totals: Totals


def has_common_due_date(instance: Instance) -> TypeGuard[Shop]:
    """Whether `all_tardy` takes it."""
    return (
        isinstance(instance, Shop)
        and _FEATURES - {"weights"} <= instance.features <= _FEATURES
        and len(instance.operations) == len(instance.jobs) > 1
        and 0 <= instance.jobs.due.min() == instance.jobs.due.max() < UNBOUNDED
        and bool(instance.options.duration.any())
    )


def all_tardy(shop: Shop) -> Sides:
    """The first split, which is also the best so far."""
    is_kept = shop.options.duration > 0
    times = shop.options.duration[is_kept].astype(float)
    weights = np.array([shop.jobs.earliness_weight[is_kept], shop.jobs.weight[is_kept]], float)
    orders = int_array(np.argsort(-weights / times, kind="stable"))
    order = orders[TARDY]
    ends = times[order].cumsum()
    costs = np.zeros_like(weights)
    weights_behind = weights[TARDY].sum() - weights[TARDY, order].cumsum()
    costs[TARDY, order] = ends * weights[TARDY, order] + times[order] * weights_behind
    totals = Totals(
        room=min(int(shop.jobs.due[0]), times.sum()),  # more room than that is never used
        cost=ends @ weights[TARDY, order],
        slope=weights[TARDY].sum(),
        tardy_weight=weights[TARDY].sum(),
    )
    side = np.full(len(times), TARDY, np.int64)
    sides = Sides(times, weights, orders, side, side.copy(), costs, totals)
    keep_if_best(sides, shifted_value(sides, totals.cost, totals.slope, totals.room))
    return sides


def best_schedule(shop: Shop, sides: Sides) -> Schedule:
    """Of all jobs, the empty ones included."""
    straddler = sides.totals.best_straddler
    early, tardy = (
        order[(sides.best_side[order] == side) & (order != straddler)]
        for side, order in enumerate(sides.orders)
    )
    middle = int_array([] if straddler == NONE else [straddler])
    durations = shop.options.duration
    order = np.flatnonzero(durations)[np.concatenate([early[::-1], middle, tardy])]
    due = int(shop.jobs.due[0])
    first = int(sides.totals.best_start) + max(due - int(durations.sum()), 0)
    starts = np.full(len(durations), due)
    starts[order] = first + durations[order].cumsum() - durations[order]
    return Schedule(starts)


@inline_kernel
def pair_cost(sides: Sides, side: int, one: int, other: int) -> float:
    """Whichever is nearer to the due date pushes the other away."""
    weights = sides.weights
    times = sides.times
    return float(min(times[one] * weights[side, other], times[other] * weights[side, one]))


@inline_kernel
def flip_effects(sides: Sides, job: int) -> tuple[float, float, float]:
    """What a change of the job's side adds to the cost, the slope and the room."""
    sign = 1 - 2 * sides.side[job]
    return (
        sign * (sides.costs[TARDY, job] - sides.costs[EARLY, job]),
        sign * (sides.weights[TARDY, job] + sides.weights[EARLY, job]),
        sign * sides.times[job],
    )


@kernel
def flip(sides: Sides, job: int) -> None:
    """Moves the job to the other side."""
    cost, slope, room = flip_effects(sides, job)
    sides.totals.cost += cost
    sides.totals.slope += slope
    sides.totals.room += room
    sides.totals.tardy_weight += (1 - 2 * sides.side[job]) * sides.weights[TARDY, job]
    times = sides.times
    time = times[job]
    for side in range(2):
        sign = -1.0 if sides.side[job] == side else 1.0
        costs = sides.costs[side]
        weights = sides.weights[side]
        weight = weights[job]
        own = costs[job]
        for other in range(len(times)):
            costs[other] += sign * min(time * weights[other], times[other] * weight)
        costs[job] = own
    sides.side[job] = 1 - sides.side[job]


@inline_kernel
def _shift(sides: Sides, slope: float, room: float) -> tuple[float, float]:
    """How much earlier the V starts, and what that adds to its cost.

    It moves earlier while that pays and there is room, or later if it would start before 0.
    """
    side = TARDY if room >= 0 else EARLY
    gain = slope if room >= 0 else -slope
    left = abs(room)
    change = 0.0
    for job in sides.orders[side]:
        if left <= 0 or (room >= 0 and gain <= 0):
            break
        if sides.side[job] == side:
            step = min(sides.times[job], left)
            left -= step
            # An early job is tardy as soon as it moves, but a tardy one is early only once past.
            both = sides.weights[EARLY, job] + sides.weights[TARDY, job]
            change -= step * (gain - both * (side == EARLY))
            gain -= both
    return room - left if room >= 0 else room, change


@inline_kernel
def shifted_value(sides: Sides, cost: float, slope: float, room: float) -> float:
    """The value of a feasible schedule with the jobs in the V of `sides.side`."""
    return cost + _shift(sides, slope, room)[1]


@kernel
def keep_if_best(sides: Sides, value: float) -> None:
    """Offers the V, whose `shifted_value` is given, and the V with any job out to straddle."""
    totals = sides.totals
    if value < totals.best_value:
        _keep(sides, value, totals.room - _shift(sides, totals.slope, totals.room)[0], NONE)
    from_zero = totals.cost - totals.room * totals.slope
    if totals.room <= 0 or from_zero >= totals.best_value:
        return
    for job in range(len(sides.side)):
        time = sides.times[job]
        if sides.side[job] == TARDY and time > totals.room:
            # The job leaves its place in the V and leads the tardy side, which never costs less.
            value = from_zero - sides.costs[TARDY, job] + time * totals.tardy_weight
            if value < totals.best_value:
                _keep(sides, value, 0.0, job)


@inline_kernel
def _keep(sides: Sides, value: float, start: float, straddler: int) -> None:
    sides.totals.best_value = value
    sides.totals.best_start = start
    sides.totals.best_straddler = straddler
    copy(sides.side, sides.best_side)

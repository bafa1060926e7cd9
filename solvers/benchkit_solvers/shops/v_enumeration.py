"""The optimum for a common due date, by trying every V-shaped schedule. See `v_shape`.

Idea: a Gray code visits all splits of the jobs, and changes the side of one job in each step.

Source: the dominance of these schedules is in Biskup and Feldmann, "Benchmarks for scheduling on a
single machine against restrictive and unrestrictive common due dates".

Invariant: all numbers are whole and small enough for floats to hold them exactly.
"""

from benchkit import Instance, Run, Shop
from benchkit_solvers.budget import batch_sizes
from benchkit_solvers.compiled import kernel
from benchkit_solvers.shops.v_shape import (
    Sides,
    all_tardy,
    best_schedule,
    flip,
    has_common_due_date,
    keep_if_best,
    shifted_value,
)

_SPLITS_PER_SECOND = 10_000_000
_MAX_JOBS = 40
_MAX_COST = 2**48


def can_enumerate(instance: Instance, seconds: float) -> bool:
    """Whether `enumerate_splits` takes the instance, and is likely to end in this time."""
    if not has_common_due_date(instance) or len(instance.jobs) > _MAX_JOBS:
        return False
    weights = [*instance.jobs.weight.tolist(), *instance.jobs.earliness_weight.tolist()]
    return (
        all(weight >= 0 and weight == int(weight) for weight in weights)
        and max(sum(weights), 1) * sum(instance.options.duration.tolist()) < _MAX_COST
        and 2 ** len(instance.jobs) <= _SPLITS_PER_SECOND * seconds
    )


def enumerate_splits(shop: Instance, run: Run) -> None:
    """Reports the best schedule, and proves it optimal if the time was enough."""
    assert isinstance(shop, Shop)
    sides = all_tardy(shop)
    splits = 2 ** len(sides.side)
    visited = 1
    for size in batch_sizes(run, splits - 1):
        _visit(sides, visited, visited + size)
        visited += size
    run.report(best_schedule(shop, sides))
    if visited == splits:
        run.proved("optimal")


@kernel
def _visit(sides: Sides, first: int, end: int) -> None:
    totals = sides.totals
    for step in range(first, end):
        job = 0
        while not step >> job & 1:
            job += 1
        flip(sides, job)
        if totals.room >= 0:
            keep_if_best(sides, shifted_value(sides, totals.cost, totals.slope, totals.room))

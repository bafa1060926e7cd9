"""Annealing on the sides of the jobs around a common due date. See `shops.v_shape`.

Idea: in a good schedule, most jobs are far better off on the side where they are. So moves are
drawn from a small core of the jobs that cost least to move, which is chosen again and again. A move
changes the side of one job or two, and is valued in nearly constant time.

Source: ours.

Invariant: every split stands for a feasible schedule, also if the early side is too long.
"""

from typing import NamedTuple

from benchkit import Run, Shop
from benchkit_solvers.annealing.cooling import Cooling, accepts, cool, start_cooling
from benchkit_solvers.arrays import Floats, Ints, int_zeros
from benchkit_solvers.compiled import inline_kernel, kernel
from benchkit_solvers.randomness import random_index
from benchkit_solvers.shops.v_shape import (
    EARLY,
    TARDY,
    Sides,
    all_tardy,
    best_schedule,
    flip,
    flip_effects,
    keep_if_best,
    pair_cost,
    shifted_value,
)

_CORE_SIZE = 40
_MOVES_PER_CORE = 256


class _Core(NamedTuple):
    """The jobs that may move, by rising price."""

    jobs: Ints
    prices: Floats


def anneal_sides(shop: Shop, run: Run) -> None:
    """Starts with all jobs tardy. One schedule is one move."""
    sides = all_tardy(shop)
    jobs = int_zeros(min(_CORE_SIZE, len(sides.side)))
    core = _Core(jobs, jobs.astype(float))
    cooling = start_cooling(run, float(sides.times.mean() * sides.weights.mean()) + 1, 0.05, 0.005)
    cool(
        run,
        cooling,
        lambda until: _advance(sides, core, cooling, until),
        lambda: best_schedule(shop, sides),
    )


@kernel
def _choose_core(sides: Sides, core: _Core) -> None:
    """A job's price is what its move costs, less the most that it can save in an exchange."""
    jobs, prices = core
    for job in range(len(sides.side)):
        cost, slope, room = flip_effects(sides, job)
        price = cost - room * max(sides.totals.slope, 0.0) - slope * room
        place = min(job, len(jobs) - 1)
        if place == job or price < prices[place]:
            while place and price < prices[place - 1]:
                jobs[place] = jobs[place - 1]
                prices[place] = prices[place - 1]
                place -= 1
            jobs[place] = job
            prices[place] = price


@inline_kernel
def _value_after(sides: Sides, one: int, other: int) -> float:
    """If two jobs exchange their sides, or if one job, named twice, changes its side."""
    side = sides.side
    cost, slope, room = flip_effects(sides, one)
    if other != one:
        more_cost, more_slope, more_room = flip_effects(sides, other)
        shared = pair_cost(sides, EARLY, one, other) + pair_cost(sides, TARDY, one, other)
        cost += more_cost - shared
        slope += more_slope
        room += more_room
    before = side[one], side[other]
    side[one], side[other] = 1 - before[0], 1 - before[1]
    totals = sides.totals
    value = shifted_value(sides, totals.cost + cost, totals.slope + slope, totals.room + room)
    side[one], side[other] = before
    return value


@kernel
def _advance(sides: Sides, core: _Core, cooling: Cooling, until: int) -> None:
    totals = sides.totals
    value = shifted_value(sides, totals.cost, totals.slope, totals.room)
    while cooling.spent < until:
        if cooling.spent % _MOVES_PER_CORE == 0:
            _choose_core(sides, core)
        cooling.spent += 1
        one = core.jobs[random_index(len(core.jobs))]
        other = core.jobs[random_index(len(core.jobs))]
        if sides.side[one] == sides.side[other]:
            other = one
        trial = _value_after(sides, one, other)
        if accepts(cooling, trial - value):
            value = trial
            flip(sides, one)
            if other != one:
                flip(sides, other)
            keep_if_best(sides, value)
    cooling.best_value = totals.best_value

"""Annealing on the sides of the jobs around a common due date. See `shops.v_shape`.

Idea: in a good schedule, most jobs are far better off on the side where they are. So moves are
drawn from a small core of the jobs that cost least to move, which is chosen again and again. A move
changes the side of up to three jobs, chosen so that they nearly make up for each other. It is
valued in nearly constant time.

Source: ours.

Invariant: every split stands for a feasible schedule, also if the early side is too long.
"""

import math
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

_CORE_SIZE = 160
_MAX_MOVED = 3
_CANDIDATES = 4
_MOVES_PER_CORE = 256


class _Core(NamedTuple):
    """The jobs that may move, by rising price, and those of the last move."""

    jobs: Ints
    prices: Floats
    moved: Ints
    longest_time: float


def anneal_sides(shop: Shop, run: Run) -> None:
    """Starts with all jobs tardy. One schedule is one move."""
    sides = all_tardy(shop)
    jobs = int_zeros(min(_CORE_SIZE, len(sides.side)))
    core = _Core(jobs, jobs.astype(float), int_zeros(_MAX_MOVED), float(sides.times.max()))
    cooling = start_cooling(run, float(sides.times.mean() * sides.weights.mean()) + 1, 0.05, 0.005)
    cool(
        run,
        cooling,
        lambda until: _advance(sides, core, cooling, until),
        lambda: best_schedule(shop, sides),
    )


@kernel
def _choose_core(sides: Sides, core: _Core) -> None:
    """A price is what a job's move costs for each unit of time, less what an exchange may save."""
    jobs = core.jobs
    prices = core.prices
    for job in range(len(sides.side)):
        cost, slope, room = flip_effects(sides, job)
        price = (cost - room * max(sides.totals.slope, 0.0) - slope * room) / sides.times[job]
        place = min(job, len(jobs) - 1)
        if place == job or price < prices[place]:
            while place and price < prices[place - 1]:
                jobs[place] = jobs[place - 1]
                prices[place] = prices[place - 1]
                place -= 1
            jobs[place] = job
            prices[place] = price


@inline_kernel
def _partner(sides: Sides, core: _Core, slope: float, room: float) -> int:
    """Of a few jobs, the one that best fills the room or, if there is plenty, evens the weights."""
    is_tight = sides.totals.room < core.longest_time
    place = random_index(len(core.jobs))
    best = (math.inf, 0)
    for _ in range(_CANDIDATES):
        place = place + 1 if place + 1 < len(core.jobs) else 0
        _, more_slope, more_room = flip_effects(sides, core.jobs[place])
        miss = abs(room + more_room if is_tight else slope + more_slope)
        if miss < best[0]:
            best = (miss, core.jobs[place])
    return best[1]


@inline_kernel
def _draw_move(sides: Sides, core: _Core) -> tuple[int, float]:
    """Fills `core.moved`. Gives the number of jobs, and the value if they change their sides."""
    side = sides.side
    moved = core.moved
    cost, slope, room = sides.totals.cost, sides.totals.slope, sides.totals.room
    count = 0
    for _ in range(1 + random_index(_MAX_MOVED)):
        if not count:
            job = core.jobs[random_index(len(core.jobs))]
        else:
            job = _partner(sides, core, slope, room)
            if job == moved[0] or job == moved[count - 1]:
                break
        more_cost, more_slope, more_room = flip_effects(sides, job)
        cost += more_cost
        slope += more_slope
        room += more_room
        for other in moved[:count]:
            shared = pair_cost(sides, EARLY, job, other) + pair_cost(sides, TARDY, job, other)
            cost += shared if side[job] == side[other] else -shared
        moved[count] = job
        count += 1
    for job in moved[:count]:
        side[job] = 1 - side[job]
    value = shifted_value(sides, cost, slope, room)
    for job in moved[:count]:
        side[job] = 1 - side[job]
    return count, value


@kernel
def _advance(sides: Sides, core: _Core, cooling: Cooling, until: int) -> None:
    totals = sides.totals
    value = shifted_value(sides, totals.cost, totals.slope, totals.room)
    while cooling.spent < until:
        if cooling.spent % _MOVES_PER_CORE == 0:
            _choose_core(sides, core)
        cooling.spent += 1
        count, trial = _draw_move(sides, core)
        if accepts(cooling, trial - value):
            value = trial
            for job in core.moved[:count]:
                flip(sides, job)
            keep_if_best(sides, value)
    cooling.best_value = totals.best_value

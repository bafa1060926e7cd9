"""Large neighbourhood search on CP-SAT's model.

Idea: some activities are set free: those of a stretch of time, of some jobs, or any. The others
keep their modes, their teams and their order on each resource, but may slide. CP-SAT looks for a
schedule that is no worse. A kind of neighbourhood grows while CP-SAT settles it, and else shrinks.

Source: Godard, Laborie and Nuijten, "Randomized large neighborhood search for cumulative
scheduling".

Invariant: the current schedule lies in every neighbourhood. What CP-SAT proves of a neighbourhood
is never claimed of the instance.

Departures: under hiring or levelling, where order says little, the others keep their starts.
"""

import random
from bisect import bisect_right, insort
from collections.abc import Iterator
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from benchkit import NONE, Instance, Run, Schedule, time_windows
from benchkit_solvers.arrays import Bools
from benchkit_solvers.cpsat.building import build_model
from benchkit_solvers.cpsat.engine import is_makespan_alone, new_engine, search, suit
from benchkit_solvers.cpsat.model import Model, OutOfTime
from benchkit_solvers.cpsat.reading import schedule_of
from benchkit_solvers.cpsat.warm_start import Timing, choices, complete_solution, hint, timing_of
from benchkit_solvers.horizon import horizons
from benchkit_solvers.stages import Stage

_FIRST_SIZE = 14
_GROWTH = 1.15
_MAX_CONFLICTS = 400
_MAX_SHARE = 0.3
"""Of the time that is left, for one neighbourhood."""


def search_neighbourhoods(instance: Instance, run: Run, start: Schedule) -> None:
    """Improves a checked schedule until the time is up, or a neighbourhood would be everything."""
    project = instance.project
    timing = timing_of(project, start)
    horizon = int(timing.ends.max())
    if not is_makespan_alone(project) or "custom-objective" in instance.features:
        horizon = max(horizon, min(horizons(instance)[0], 2 * horizon))
    try:
        model = build_model(instance, horizon, run, time_windows(instance))
    except OutOfTime:
        return
    solution = complete_solution(model, timing, run)
    best = None
    rng = random.Random(run.seed)
    count = len(project.activities)
    sizes = dict.fromkeys((_stretch, _scattered, _connected), float(min(_FIRST_SIZE, count / 2)))
    while solution is not None and run.remaining > 0 and max(sizes.values()) < count:
        choose = rng.choice(list(sizes))
        cp = _neighbourhood(model, timing, choose(model, timing, round(sizes[choose]) + 1, rng))
        hint(cp, solution)
        if best is not None:
            cp.add(model.objective <= best)
        engine = _quick_engine(model, run, rng)
        status = search(engine, cp, Stage(run, _MAX_SHARE if run.remaining > 0.5 else 1))
        sizes[choose] *= _GROWTH if status == cp_model.OPTIMAL else 1 / _GROWTH
        if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            solution = list(engine.response_proto.solution)
            schedule = schedule_of(model, engine.value)
            timing = timing_of(project, schedule)
            if best is None or engine.value(model.objective) < best:
                best = engine.value(model.objective)
                run.report(schedule)


def _quick_engine(model: Model, run: Run, rng: random.Random) -> Any:
    engine = new_engine(run, run.threads)
    suit(engine, model.project)
    parameters = engine.parameters
    parameters.random_seed = rng.randrange(2**31)
    parameters.max_number_of_conflicts = _MAX_CONFLICTS
    parameters.max_presolve_iterations = 1
    parameters.cp_model_probing_level = 0
    parameters.symmetry_level = 0
    parameters.linearization_level = 0
    return engine


def _marked(timing: Timing, activities: Any) -> Bools:
    is_free = np.zeros(len(timing.starts), np.bool_)
    is_free[activities] = True
    return is_free


def _stretch(model: Model, timing: Timing, size: int, rng: random.Random) -> Bools:
    """Activities that follow each other in time, and one that is rejected."""
    by_start = np.argsort(timing.starts + timing.ends, kind="stable")
    first = min(max(rng.randint(-size // 2, len(by_start)), 0), max(len(by_start) - size, 0))
    rejected = np.flatnonzero(timing.modes == NONE).tolist()
    return _marked(timing, [*by_start[first : first + size], *rng.sample(rejected, bool(rejected))])


def _scattered(model: Model, timing: Timing, size: int, rng: random.Random) -> Bools:
    count = len(timing.starts)
    return _marked(timing, rng.sample(range(count), min(size, count)))


def _connected(model: Model, timing: Timing, size: int, rng: random.Random) -> Bools:
    """Activities that lags join: in a shop, whole jobs."""
    lags = model.project.lags
    is_real = ~_marked(timing, list(model.project.dummies))
    is_free = _marked(timing, [])
    while is_free.sum() < min(size, is_real.sum()):
        joins = (is_free[lags.source] != is_free[lags.target]) & is_real[lags.source]
        joins &= is_real[lags.target]
        near = np.where(is_free[lags.source], lags.target, lags.source)[joins]
        is_free[
            rng.choice((near if len(near) else np.flatnonzero(is_real & ~is_free)).tolist())
        ] = 1
    return is_free


def _neighbourhood(model: Model, timing: Timing, is_free: Bools) -> Any:
    cp = model.cp.clone()
    keeps_starts = bool(model.project.features & {"levelling", "hiring-cost"})
    for activity in np.flatnonzero(~is_free).tolist():
        for variable, value in choices(model, timing, activity):
            cp.add(variable == value)
        if keeps_starts and timing.modes[activity] != NONE:
            cp.add(model.starts[activity] == int(timing.starts[activity]))
    if not keeps_starts:
        for before, after in sorted(set(_chains(model, timing, is_free))):
            cp.add(model.ends[before] <= model.starts[after])
    return cp


def _chains(model: Model, timing: Timing, is_free: Bools) -> Iterator[tuple[int, int]]:
    """Pairs of kept activities of which one hands units or a worker to the other."""
    starts = timing.starts.tolist()
    ends = timing.ends.tolist()
    modes = np.where(is_free, NONE, timing.modes).tolist()
    demands = [
        [(one.activity, one.amount) for one in holdings if modes[one.activity] == one.mode]
        for holdings in model.holdings
    ]
    for team in model.teams:
        heads = (sum(worker in team.workers for worker, _ in staff) for staff in timing.staff)
        demands.append([(a, n) for a, n in enumerate(heads) if n and modes[a] != NONE])
    for users in demands:
        holders: list[tuple[int, int, int]] = []  # end, activity and units, in order
        for activity, amount in sorted(users, key=lambda user: (starts[user[0]], ends[user[0]])):
            missing = amount
            index = bisect_right(holders, starts[activity], key=lambda holder: holder[0])
            while missing > 0 and index:
                index -= 1
                end, before, units = holders.pop(index)
                yield before, activity
                if units > missing:
                    holders.insert(index, (end, before, units - missing))
                missing -= units
            insort(holders, (ends[activity], activity, amount))

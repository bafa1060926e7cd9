"""The makespan of a no-wait flow shop, by CP-SAT on the few arcs that a short tour can use.

Idea: by `tour_relaxation`, a tour that is at most g above the bound uses only arcs that add at most
g to it. CP-SAT gets those arcs, for a growing g, until its best tour is within g of the bound.

Invariant: a bound from some of the arcs is passed on only as far as it holds for the others too.
"""

import math

import numpy as np
from ortools.sat.python import cp_model

from benchkit import Permutation, Run, Schedule, Shop
from benchkit_solvers.arrays import Bools
from benchkit_solvers.cpsat.engine import new_engine, search
from benchkit_solvers.cpsat.reading import Value
from benchkit_solvers.cpsat.tour import Tour
from benchkit_solvers.cpsat.warm_start import hint
from benchkit_solvers.shops.delays import no_wait_delays
from benchkit_solvers.shops.tour_relaxation import relax
from benchkit_solvers.stages import Stage

_MAX_LENGTH = 2**30
_RELAXATION_SHARE = 0.5
_FIRST_ARCS_PER_JOB = 3


def by_sparse_tours(shop: Shop, run: Run, start: Schedule) -> None:
    """Improves on a schedule of a shop for which `is_tour` holds, and bounds the makespan."""
    delays = no_wait_delays(shop)
    if delays.max(axis=1).sum(dtype=float) > _MAX_LENGTH:  # floats might round the bound
        return
    jobs = start.starts[shop.operation_offsets[:-1]].argsort().tolist()
    run.report(Permutation(jobs))
    bound, extra = relax(delays, _arcs_of(jobs), Stage(run, _RELAXATION_SHARE))
    run.bound(math.ceil(bound))
    rising = np.sort(extra[np.isfinite(extra)])
    count = _FIRST_ARCS_PER_JOB * len(delays)
    while run.remaining > 0 and (length := int(delays[_arcs_of(jobs)].sum())) > math.ceil(bound):
        gap = min(rising[min(count, len(rising) - 1)], length - 1 - bound)
        is_kept = (extra <= gap) | _arcs_of(jobs)
        jobs, least = _solve(Tour(shop, is_kept), run, jobs)
        with_others = np.ceil(bound + extra[~is_kept].min())
        proved = max(min(least, with_others), math.ceil(bound))
        run.bound(int(proved))
        if proved >= delays[_arcs_of(jobs)].sum():
            return
        count *= 2


def _arcs_of(jobs: list[int]) -> Bools:
    nodes = [*jobs, len(jobs)]
    is_taken = np.zeros((len(nodes), len(nodes)), bool)
    is_taken[nodes, np.roll(nodes, -1)] = True
    return is_taken


def _solve(tour: Tour, run: Run, jobs: list[int]) -> tuple[list[int], int]:
    """The best order that is found from this one, and a lower bound for the model."""

    def report(value: Value) -> None:
        permutation = tour.permutation(value)
        orders.append(list(permutation.jobs))
        run.report(permutation)

    orders = [jobs]
    hint(tour.cp, tour.solution(jobs))
    engine = new_engine(run, run.threads)
    engine.parameters.linearization_level = 2  # only this level cuts off subtours
    is_solved = search(engine, tour.cp, run, report) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return orders[-1], math.floor(engine.best_objective_bound) if is_solved else 0

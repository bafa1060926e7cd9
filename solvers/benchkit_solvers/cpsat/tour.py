"""The makespan of a no-wait flow shop, as a shortest tour through its jobs.

The model has no times, so it needs no horizon. See `shops.delays` for the distances.
"""

from itertools import pairwise
from typing import Any, TypeGuard

import numpy as np
from ortools.sat.python import cp_model

from benchkit import Instance, Permutation, Shop
from benchkit_solvers.arrays import Bools
from benchkit_solvers.cpsat.reading import Value
from benchkit_solvers.shops.delays import no_wait_delays

_FEATURES = {"flow-shop", "permutation", "no-wait", "setups", "makespan"}
_MAX_JOBS = 1000


def is_tour(instance: Instance) -> TypeGuard[Shop]:
    """An empty operation would let one job overtake another."""
    return (
        isinstance(instance, Shop)
        and "no-wait" in instance.features
        and instance.features <= _FEATURES
        and len(instance.jobs) <= _MAX_JOBS
        and bool(instance.times.all())
    )


class Tour:
    """A circuit with a node a job, and a last one for the empty shop. It may lack some arcs."""

    def __init__(self, shop: Shop, is_kept: Bools | None = None) -> None:
        delays = no_wait_delays(shop).tolist()
        self.cp: Any = cp_model.CpModel()
        self._depot = len(shop.jobs)
        if is_kept is None:
            is_kept = ~np.eye(len(delays), dtype=bool)
        pairs = np.argwhere(is_kept).tolist()
        self._arcs = [(i, j, self.cp.new_bool_var("")) for i, j in pairs]
        self.cp.add_circuit(self._arcs)
        literals = [literal for _, _, literal in self._arcs]
        self.cp.minimize(
            cp_model.LinearExpr.weighted_sum(literals, [delays[i][j] for i, j in pairs])
        )

    def solution(self, jobs: list[int]) -> list[int]:
        """The value of each variable when the jobs run in this order."""
        taken = set(pairwise([self._depot, *jobs, self._depot]))
        return [int((i, j) in taken) for i, j, _ in self._arcs]

    def permutation(self, value: Value) -> Permutation:
        """The jobs in the order of a solution's tour."""
        following = {i: j for i, j, literal in self._arcs if value(literal)}
        jobs = [following[self._depot]]
        while following[jobs[-1]] != self._depot:
            jobs.append(following[jobs[-1]])
        return Permutation(jobs)

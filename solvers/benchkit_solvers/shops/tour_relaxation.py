"""A lower bound on the tours through a matrix of distances, and what each arc adds to it.

Idea: a linear program enters and leaves each node once. Arcs that would lower its value, and cuts
against the subtours in its solution, are added in rounds.

Source: Dantzig, Fulkerson and Johnson, "Solution of a large-scale traveling-salesman problem".

Invariant: the bound is computed here from the program's dual values, and holds for any such values.
So it does not depend on the accuracy of the LP solver.

Departure: subtours are looked for only among the components of the arcs with large values.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment, linprog
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from benchkit import Run
from benchkit_solvers.arrays import Bools, Floats, Ints

_NEW_ARCS_PER_NODE = 5
_LEVELS = (1e-6, 0.3, 0.6)
_TOLERANCE = 1e-6
_DUAL_GRID = 1024
"""Dual values are multiples of 1 / 1024, so that floats add them without rounding."""
_MAX_ROUNDS = 200


class Relaxation(NamedTuple):
    """No tour is shorter than `bound` plus the `extra` of its arcs, which is never negative."""

    bound: float
    extra: Floats


def relax(distances: Ints, tour: Bools, run: Run) -> Relaxation:
    """Improves the bound while there is time. `tour` marks the arcs of any tour."""
    count = len(distances)
    costs = np.where(np.eye(count, dtype=bool), np.inf, distances)
    cuts = np.zeros((0, count), bool)
    best = _by_assignment(costs)
    is_used = tour | _cheapest(best.extra)
    for _ in range(_MAX_ROUNDS):
        sources, targets = np.nonzero(is_used)
        arcs = np.tile(np.arange(len(sources)), 2)
        result = linprog(
            costs[is_used],
            A_ub=-coo_array(cuts[:, sources] & ~cuts[:, targets], dtype=float),
            b_ub=-np.ones(len(cuts)),
            A_eq=coo_array((np.ones(len(arcs)), (np.append(sources, count + targets), arcs))),
            b_eq=np.ones(2 * count),
            options={"presolve": False, "time_limit": run.remaining},
        )
        if not result.success:
            break
        of_nodes = np.round(result.eqlin.marginals * _DUAL_GRID) / _DUAL_GRID
        of_cuts = np.round(-result.ineqlin.marginals.clip(max=0) * _DUAL_GRID) / _DUAL_GRID
        reduced = costs - of_nodes[:count, None] - of_nodes[count:] - (cuts.T * of_cuts) @ ~cuts
        least = reduced.min(axis=1, keepdims=True)  # a tour has one arc from each node
        bound = float(of_nodes.sum() + of_cuts.sum() + least.sum())
        if bound >= best.bound:
            best = Relaxation(bound, reduced - least)
        new_arcs = _cheapest(reduced) & (reduced < -0.01) & ~is_used
        new_cuts = _subtours(count, sources, targets, result.x)
        if run.remaining <= 0 or not (new_arcs.any() or len(new_cuts)):
            break
        is_used |= new_arcs
        cuts = np.vstack([cuts, new_cuts])
    return best


def _by_assignment(costs: Floats) -> Relaxation:
    """The relaxation without cuts. Its dual values are shortest paths, found in rounds."""
    rows, columns = linear_sum_assignment(costs)
    changes = costs - costs[rows, columns, None]
    duals = np.zeros(len(costs))
    is_changed = np.ones(len(costs), bool)
    while (active := is_changed[columns]).any():
        lowest = (changes[active] + duals[columns[active], None]).min(axis=0)
        is_changed = lowest < duals
        duals = np.minimum(duals, lowest)
    return Relaxation(float(costs[rows, columns].sum()), changes + duals[columns, None] - duals)


def _cheapest(costs: Floats) -> Bools:
    """Marks a few arcs in each row and column."""
    few = min(_NEW_ARCS_PER_NODE, len(costs) - 1)
    is_cheap = np.zeros(costs.shape, bool)
    for axis in range(2):
        cheapest = costs.argpartition(few, axis).take(range(few), axis)
        np.put_along_axis(is_cheap, cheapest, True, axis)
    return is_cheap


def _subtours(count: int, sources: Ints, targets: Ints, values: Floats) -> Bools:
    """A row for each set of nodes that the solution leaves less than once."""
    found = np.zeros((0, count), bool)
    for level in _LEVELS:
        is_large = values > level
        graph = coo_array((values[is_large], (sources[is_large], targets[is_large])), (count,) * 2)
        parts, labels = connected_components(graph)
        if parts > 1:
            leaving = values * (labels[sources] != labels[targets])
            is_cut_off = np.bincount(labels[sources], leaving, parts) < 1 - _TOLERANCE
            found = np.vstack([found, labels == np.flatnonzero(is_cut_off)[:, None]])
    return np.unique(found, axis=0)

"""Large neighbourhood search around beam search, for waiting time.

Idea: the relaxation lets a group's activities overlap, so it cannot see the waiting that an order
of them will cause, and beam search settles those orders blindly. Two kinds of lag are therefore
put before each short beam search. An outsider of a job, which is an activity that can overlap none
of the job's own, goes after the job's end, where it makes nobody wait. And all but a few parts of
the project keep the order that the best schedule gives them on each resource.

Source: ours. A part is a connected component of the time lags, such as a group of visitors.

Invariant: these lags only narrow a round's search, and are taken back after it. So nothing is
proved by them.
"""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from benchkit import Draws, Project
from benchkit_solvers.arrays import INFINITY, Bools, Ints, int_array
from benchkit_solvers.branching.graph import Checkpoint, Graph, Lag, backtrack, checkpoint
from benchkit_solvers.branching.problem import Problem
from benchkit_solvers.branching.relaxation import add_lag, objective_value
from benchkit_solvers.branching.search_state import ConflictSearch, Tree
from benchkit_solvers.branching.tree import visit_nodes
from benchkit_solvers.compiled import kernel, non_literal
from benchkit_solvers.records import Table
from benchkit_solvers.structure import activities_by_job

_FREED_PARTS = (1, 4)
_NODES_PER_ACTIVITY = 6
"""A round may visit so many nodes for each activity that it has freed."""
_OUTSIDERS_LAST = 0.8
"""How likely a freed part is to get its outsiders' lags."""


class Rounds:
    """The state of the search between batches. `advance` takes the place of `visit_nodes`."""

    def __init__(
        self, project: Project, problem: Problem, graph: Graph, tree: Tree, draws: Draws
    ) -> None:
        self._problem = problem
        self._graph = graph
        self._tree = tree
        self._draws = draws
        self._finder = ConflictSearch.of(problem, graph, tree.settings)
        self._root = Checkpoint(graph.sizes.arcs, graph.sizes.disjuncts, graph.sizes.changes)
        self._part_of = _parts(project)
        self._outsiders = _outsider_lags(project, problem)
        self._nodes_left = 0
        # Later rounds replace the tree's schedule with others of equal value. Reporting one of
        # those would make the result depend on where a batch of nodes ends, and so on the clock.
        self.best_times = tree.best_times.copy()

    def advance(self, nodes: int) -> int:
        """Visits so many nodes, or fewer if the search is over, and says how many."""
        visited = 0
        status = self._tree.status
        while visited < nodes and status.best_value > status.lower_bound:
            if not self._nodes_left:
                self._begin_round()
            if not self._nodes_left:  # the round's root is pruned, which counts as its one node
                visited += 1
                continue
            size = min(nodes - visited, self._nodes_left)
            value_before = status.best_value
            done = visit_nodes(self._problem, self._graph, self._tree, self._finder, size)
            if status.best_value < value_before:
                self.best_times[:] = self._tree.best_times
            visited += done
            self._nodes_left -= done
            if done < size:
                break
        return visited

    def _begin_round(self) -> None:
        draws = self._draws
        status = self._tree.status
        parts = range(int(self._part_of.max()) + 1)
        has_schedule = status.best_value < INFINITY
        if has_schedule:
            freed = draws.sample(parts, min(draws.integer(*_FREED_PARTS), len(parts)))
            share = _OUTSIDERS_LAST
        else:  # these lags may leave no schedule, so each attempt takes another share of them
            freed = list(parts)
            share = draws.random()
        is_free = np.isin(self._part_of, freed)
        steered = [part for part in freed if draws.random() < share]
        lags = self._outsiders[np.isin(self._part_of[self._outsiders[:, 1] // 2], steered)]
        if has_schedule:
            lags = np.concatenate(
                [_kept_orders(self._problem, self._tree.best_times, is_free), lags]
            )
        _narrow(self._problem, self._graph, self._root, Lag.table(lags.tolist()))
        level = self._tree.levels[0]
        level.arcs = self._graph.sizes.arcs
        level.disjuncts = self._graph.sizes.disjuncts
        level.changes = self._graph.sizes.changes
        status.depth = 0
        status.dead_ends = 0
        # A schedule of equal value is taken too, so that the search moves on a plateau.
        status.cutoff = min(status.best_value + 1, INFINITY)
        if objective_value(self._problem, self._graph) < status.cutoff:
            self._nodes_left = _NODES_PER_ACTIVITY * int(is_free.sum())


@kernel
def _narrow(problem: Problem, graph: Graph, root: Checkpoint, lags: Table[Lag]) -> None:
    """Returns to the root, and adds each lag that does not contradict those before it."""
    backtrack(graph, root)
    for lag in lags:
        before = checkpoint(graph)
        if not add_lag(problem, graph, lag.source, lag.target, lag.length, non_literal(INFINITY)):
            backtrack(graph, before)


def _parts(project: Project) -> Ints:
    """For each activity, its part."""
    count = len(project.activities)
    lags = project.lags
    arcs = coo_array((np.ones(len(lags.source)), (lags.source, lags.target)), (count, count))
    return int_array(connected_components(arcs, directed=False)[1])


def _outsider_lags(project: Project, problem: Problem) -> Ints:
    """A row of source, target and length from each job's end to each of its outsiders."""
    capacities = int_array([resource.peak_capacity for resource in project.renewables])
    takes_over_half = 2 * project.demand_matrix() > capacities
    lags = []
    for job, activities in activities_by_job(project).items():
        rivals = np.flatnonzero(takes_over_half @ takes_over_half[activities].all(axis=0))
        job_end = problem.origin + 3 + 2 * job
        lags += [(job_end, 2 * outsider, 0) for outsider in np.setdiff1d(rivals, activities)]
    return int_array(lags).reshape(-1, 3)


def _kept_orders(problem: Problem, times: Ints, is_free: Bools) -> Ints:
    """The same for the holdings that follow each other in a schedule, without implied lags."""
    renewables = problem.renewables
    lags = [int_array([]).reshape(0, 3)]
    for resource in renewables.resources:
        holdings = renewables.holdings[resource.first_holding : resource.after_holdings]
        is_kept = ~is_free[holdings["until"] // 2]
        since = holdings["since"][is_kept]
        until = holdings["until"][is_kept]
        precedes = (times[until][:, None] <= times[since]) & (times[since] < times[until])
        before, after = np.nonzero(precedes & ~(precedes @ precedes))
        lags.append(np.column_stack([until[before], since[after], np.zeros_like(before)]))
    return np.concatenate(lags)

"""The solvers that run the search of `tree`, and say what it proves."""

import sys
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from benchkit import Draws, InputError, Instance, Project, Run, Schedule, Shop, solver
from benchkit_solvers.arrays import INFINITY, Ints
from benchkit_solvers.branching.problem import Problem
from benchkit_solvers.branching.relaxation import objective_value
from benchkit_solvers.branching.root import root_graph, waiting_time_bound
from benchkit_solvers.branching.rounds import Rounds
from benchkit_solvers.branching.search_state import ConflictSearch, Settings, Tree
from benchkit_solvers.branching.tree import visit_nodes
from benchkit_solvers.budget import run_batches, schedule_budget
from benchkit_solvers.horizon import contains_optimum, horizons
from benchkit_solvers.randomness import seed_kernels

_FEATURES = (
    *("project", "job-shop", "open-shop", "flow-shop", "single-machine"),
    *("time-lags", "release-dates", "deadlines", "variable-durations", "capacity-steps"),
    *("storage", "changeovers", "allocatable", "synchronizing", "calendars"),
    *("makespan", "waiting-time", "weights", "custom-objective"),
)
_NOT_IN_ROUNDS = ("makespan", "calendars", "job-shop", "open-shop", "flow-shop", "single-machine")


@solver(features=_FEATURES, version="1")
def branch_and_bound(instance: Instance, run: Run) -> None:
    """Schwindt's branch and bound for time lags, changeovers and storage.

    It has no options. Without a limit, it runs until it has a proof.

    Raises:
        Unsupported: For a size or a mix of features that docs/solvers.md excludes.

    References:
        Schwindt, "Project scheduling with changeover times"

    Example:
        >>> import benchkit
        >>> (project,) = benchkit.generate("progenmax", activities=20, rs=0.25, seed=3)
        >>> runs = benchkit.run(project, "branch-and-bound")
        >>> runs[["objective", "status"]].values.tolist()
        [[69.0, 'optimal']]
    """
    _solve(instance, run, Settings(is_beam_search=False), run.schedules or INFINITY)


@solver(features=_FEATURES, version="1")
def beam_search(
    instance: Instance, run: Run, width: int = 2, bias: float = 0.1, patience: int = 50
) -> None:
    """The beam search of the batch plant and factory pick-up papers, with random restarts.

    Args:
        width: How many children of a node are kept.
        bias: A child's sort key grows by a random share of at most this.
        patience: After so many dead ends without an improvement, the search starts again.

    Raises:
        InputError: If `width` or `patience` is less than 1, or `bias` is negative.
        Unsupported: As for `branch_and_bound`.

    References:
        Schwindt and Trautmann, "Batch scheduling in process industries: an application of
            resource-constrained project scheduling", OR Spektrum 22, 2000
        Mellentien, Schwindt and Trautmann, "Scheduling the factory pick-up of new cars", OR
            Spectrum 26, 2004

    Example:
        >>> import benchkit
        >>> (project,) = benchkit.generate("progenmax", activities=20, rs=0.25, seed=3)
        >>> runs = benchkit.run(project, "beam-search", schedules=300, seeds=[1])
        >>> runs["objective"].item()
        73.0
    """
    if not (1 <= width < INFINITY and 1 <= patience < INFINITY and bias >= 0):
        raise InputError("width and patience must be at least 1, and bias at least 0")
    settings = Settings(is_beam_search=True, width=width, bias=float(bias), patience=patience)
    _solve(instance, run, settings, schedule_budget(run))


@solver(features=[name for name in _FEATURES if name not in _NOT_IN_ROUNDS], version="1")
def beam_rounds(instance: Instance, run: Run) -> None:
    """Large neighbourhood search for waiting time: beam search on a few groups at a time.

    It has no options.

    Raises:
        Unsupported: As for `branch_and_bound`.

    References:
        Mellentien, Schwindt and Trautmann, "Scheduling the factory pick-up of new cars", OR
            Spectrum 26, 2004

    Example:
        >>> import benchkit
        >>> (project,) = benchkit.generate("pick-up", customers=9, selection=0.25)
        >>> benchkit.run(project, "beam-rounds", schedules=2000)["objective"].item()
        30.0
    """
    settings = Settings(is_beam_search=True, width=2, bias=0.1, patience=50)
    _solve(instance, run, settings, schedule_budget(run), in_rounds=True)


def _solve(
    instance: Instance, run: Run, settings: Settings, nodes: int, in_rounds: bool = False
) -> None:
    """Goes on to a longer horizon only when the present one is proved to hold no schedule."""
    project = _as_project(instance)
    seed_kernels(run.seed)
    growing = horizons(project)
    for horizon in growing:
        problem = Problem.of(project, horizon)
        graph = root_graph(project, problem)
        if graph is None:
            continue
        # Under the makespan, what lies beyond the horizon is worse than all within it.
        has_optimum = problem.is_makespan or (
            horizon == growing[-1] and contains_optimum(project, horizon)
        )
        general_bound = -INFINITY if problem.is_makespan else waiting_time_bound(project)
        root_bound = max(objective_value(problem, graph), general_bound)
        valid_bound = root_bound if has_optimum else general_bound
        if valid_bound > -INFINITY:
            run.bound(valid_bound)
        tree = Tree.of(problem, graph, settings, root_bound)
        advance: Callable[[int], int]
        if in_rounds:
            rounds = Rounds(project, problem, graph, tree, Draws(run.seed))
            advance, best_times = rounds.advance, rounds.best_times
        else:
            best_times = tree.best_times
            finder = ConflictSearch.of(problem, graph, settings)
            advance = partial(visit_nodes, problem, graph, tree, finder)
        nodes -= run_batches(run, nodes, tree.status, advance, partial(_schedule_of, best_times))
        if graph.sizes.is_out_of_memory:
            print("the search tree has outgrown its memory", file=sys.stderr)
            return
        if not (tree.status.is_exhausted and _branching_is_complete(project, problem)):
            return
        if tree.status.best_value < INFINITY:
            if has_optimum:
                run.proved("optimal")
            return
    run.proved("infeasible")


def _as_project(instance: Instance) -> Project:
    """A shop's plain makespan is over its jobs, which is the same as over all activities."""
    project = instance.project
    if isinstance(instance, Shop) and "custom-objective" not in instance.features:
        terms = tuple(replace(term, over="activities") for term in project.objective)
        return replace(project, objective=terms)
    return project


def _schedule_of(event_times: Ints) -> Schedule:
    return Schedule(event_times[::2], ends=event_times[1::2])


def _branching_is_complete(project: Project, problem: Problem) -> bool:
    """An activity of no length could grow and so shorten a changeover, which is not tried."""
    may_grow = ((project.modes.duration == 0) & (project.modes.max_duration > 0)).any()
    may_grow |= "allocatable" in project.features
    return not (may_grow and problem.renewables.resources["has_shortcuts"].any())

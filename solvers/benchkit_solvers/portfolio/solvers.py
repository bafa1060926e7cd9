"""`auto` and `lns`, which combine the heuristics with CP-SAT.

Idea: a short heuristic run gives CP-SAT a start, from which it settles an easy instance at once.
Otherwise the heuristic has its long run, and CP-SAT improves on that and tries to prove it.

Invariant: a bound or a proof is passed on only from a method that saw the whole instance, or a
relaxation of it.
"""

import math
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from benchkit import InputError, Instance, Run, Schedule, Shop, solver
from benchkit_solvers.arrays import INFINITY
from benchkit_solvers.branching.solvers import branch_and_bound
from benchkit_solvers.cpsat.building import model_size
from benchkit_solvers.cpsat.neighbourhoods import search_neighbourhoods
from benchkit_solvers.cpsat.solver import solve_exactly
from benchkit_solvers.cpsat.tour import is_tour
from benchkit_solvers.portfolio.choice import (
    Choice,
    choose,
    flow_branching_share,
    may_find_nothing,
    suits_branching,
)
from benchkit_solvers.portfolio.decomposition import by_cycle_structures, suits_decomposition
from benchkit_solvers.portfolio.fallback import one_after_another
from benchkit_solvers.portfolio.incumbent import DEFAULT_SECONDS, Incumbent
from benchkit_solvers.portfolio.sparse_tours import by_sparse_tours
from benchkit_solvers.shops.flow_branching import branch_on_both_ends, is_plain_flow_shop
from benchkit_solvers.shops.v_enumeration import can_enumerate, enumerate_splits
from benchkit_solvers.stages import Stage
from benchkit_solvers.structure import ALL_FEATURES

_OPENING_SHARE = 0.04
_OPENING_SECONDS = 1
_DECOMPOSITION_SHARE = 0.5
_ENUMERATION_SHARE = 0.8
_PROBE_SHARE = 0.15
_NEIGHBOURHOOD_SHARE = 0.6
_CONSTRAINTS_PER_SECOND = 1500
"""The size of model with which CP-SAT gets anywhere, for each second that it has."""
_CONSTRAINTS_PER_BYTE = 1 / 20_000


@solver(features=ALL_FEATURES, version="2")
def auto(instance: Instance, run: Run) -> None:
    """Picks and combines the bundled methods by features, size and limit. It takes any instance.

    It has no options. With no limit, it stops after 10 s. Under a budget of schedules it runs one
    heuristic, so that the count means what it says.

    References:
        Perron and Didier, "CP-SAT", Google OR-Tools

    Example:
        >>> import benchkit
        >>> shop = benchkit.Shop.from_matrix([[3, 2], [1, 4]])
        >>> benchkit.run(shop, "auto")[["objective", "status"]].values.tolist()
        [[7.0, 'optimal']]
    """
    choice = choose(instance)
    incumbent = Incumbent(instance, run)
    if run.schedules:
        is_taken = _search(incumbent, choice, incumbent.stage())
        _fall_back(incumbent)
        if not is_taken:  # CP-SAT counts no schedules, so only the clock can stop it
            _solve(incumbent, incumbent.stage(seconds=run.time_limit or DEFAULT_SECONDS))
        return
    for construct in choice.constructions:
        incumbent.call(construct, incumbent.stage())
    fallback = _fall_back(incumbent) if may_find_nothing(instance) else None
    if suits_branching(instance):
        incumbent.call(branch_and_bound, incumbent.stage(_OPENING_SHARE, _OPENING_SECONDS))
    if incumbent.schedule is None and suits_decomposition(instance):
        incumbent.call(by_cycle_structures, incumbent.stage(_DECOMPOSITION_SHARE))
    if can_enumerate(instance, _ENUMERATION_SHARE * incumbent.budget.remaining):
        incumbent.call(enumerate_splits, incumbent.stage(_ENUMERATION_SHARE))
    suits_cpsat = choice.share < 1 and _suits_cpsat(instance, incumbent.budget)
    if is_plain_flow_shop(instance) and (share := flow_branching_share(instance)):
        _branch_on_flow_shop(instance, incumbent, choice, share)
        suits_cpsat = False
    if is_tour(instance):
        _shorten_tour(instance, incumbent, choice)
    if suits_cpsat:
        _search(incumbent, choice, incumbent.stage(_OPENING_SHARE, _OPENING_SECONDS))
    if run.threads > 1:
        _side_by_side(incumbent, choice, suits_cpsat)
    elif suits_cpsat:
        _solve(incumbent, incumbent.stage(_PROBE_SHARE if choice.searches else 0.5))
        _search(incumbent, choice, incumbent.stage(choice.share))
    else:
        _search(incumbent, choice, incumbent.stage())
    has_found_nothing = incumbent.schedule is fallback
    _fall_back(incumbent)
    if has_found_nothing or _suits_cpsat(instance, incumbent.budget, leeway=10):
        if run.threads == 1 and not is_tour(instance):
            _improve(incumbent, incumbent.stage(_NEIGHBOURHOOD_SHARE))
        _solve(incumbent, incumbent.stage())
    last = incumbent.stage()
    last.seed = _seed(run, run.threads)
    _search(incumbent, choice, last)


@solver(features=ALL_FEATURES, version="2")
def lns(instance: Instance, run: Run, first_share: float = 0.1) -> None:
    """Large neighbourhood search with CP-SAT, from a heuristic's schedule. It takes any instance.

    With no time limit, it stops after 10 s. Once a neighbourhood would be the whole instance, it
    goes on as `cpsat`.

    Args:
        first_share: The part of the time that the heuristic gets.

    Raises:
        InputError: If `first_share` is not above 0 and below 1.

    References:
        Godard, Laborie and Nuijten, "Randomized large neighborhood search for cumulative
            scheduling", 2005

    Example:
        >>> import benchkit
        >>> shop = benchkit.Shop.from_matrix([[3, 2], [1, 4]])
        >>> benchkit.run(shop, "lns:first_share=0.001")[["objective", "status"]].values.tolist()
        [[7.0, 'optimal']]
    """
    if not 0 < first_share < 1:
        raise InputError("first_share must be above 0 and below 1")
    choice = choose(instance)
    incumbent = Incumbent(instance, run, needs_clock=True)
    _search(incumbent, choice, incumbent.stage(first_share))
    _fall_back(incumbent)
    if incumbent.schedule is None:
        _solve(incumbent, incumbent.stage(), until_feasible=True)
    _improve(incumbent, incumbent.stage())
    _solve(incumbent, incumbent.stage())


def _suits_cpsat(instance: Instance, run: Run, leeway: float = 1) -> bool:
    most = _CONSTRAINTS_PER_SECOND * run.remaining * leeway
    return model_size(instance) <= min(most, (run.memory_limit or math.inf) * _CONSTRAINTS_PER_BYTE)


def _seed(run: Run, lane: int) -> int:
    return (run.seed + 1_000_003 * lane) % 2**31


def _search(incumbent: Incumbent, choice: Choice, stage: Stage) -> bool:
    """Whether any heuristic takes the instance."""
    return any(incumbent.call(method, stage) for method in choice.searches)


def _branch_on_flow_shop(shop: Shop, incumbent: Incumbent, choice: Choice, share: float) -> None:
    """A short try settles an easy shop. The long one starts from a better value."""

    def method(_: Instance, run: Run) -> None:
        branch_on_both_ends(shop, run, int(min(incumbent.value, INFINITY)))

    _search(incumbent, choice, incumbent.stage(_OPENING_SHARE / 4, _OPENING_SECONDS))
    incumbent.call(method, incumbent.stage(_OPENING_SHARE))
    stage = incumbent.stage((1 - share) / 2)
    stage.seed = _seed(incumbent.budget, incumbent.budget.threads + 1)
    _search(incumbent, choice, stage)
    incumbent.call(method, incumbent.stage(share))


def _shorten_tour(shop: Shop, incumbent: Incumbent, choice: Choice) -> None:
    _search(incumbent, choice, incumbent.stage(_OPENING_SHARE / 4, _OPENING_SECONDS))
    if (start := incumbent.schedule) is not None:
        incumbent.call(lambda _, run: by_sparse_tours(shop, run, start), incumbent.stage())


def _fall_back(incumbent: Incumbent) -> Schedule | None:
    """If there is no schedule yet, try one job after another. Returns that schedule."""
    if incumbent.schedule is not None:
        return None
    incumbent.call(one_after_another, incumbent.stage())
    return incumbent.schedule


def _solve(incumbent: Incumbent, stage: Stage, until_feasible: bool = False) -> None:
    def method(instance: Instance, run: Run) -> None:
        if until_feasible:
            report = stage.on_report

            def report_and_stop(solution: object) -> None:
                report(solution)
                stage.stop()

            stage.on_report = report_and_stop
        solve_exactly(instance, run, incumbent.schedule, run.threads)

    incumbent.call(method, stage)


def _improve(incumbent: Incumbent, stage: Stage) -> None:
    if (start := incumbent.schedule) is not None:
        incumbent.call(lambda instance, run: search_neighbourhoods(instance, run, start), stage)


def _side_by_side(incumbent: Incumbent, choice: Choice, suits_cpsat: bool) -> None:
    """The heuristic runs with a seed a thread. If CP-SAT suits, it has half of the threads."""
    budget = incumbent.budget
    if not choice.searches:
        return
    exact = incumbent.stage(choice.share)
    exact.threads = budget.threads // 2 * suits_cpsat
    lanes = [
        incumbent.stage(choice.share if suits_cpsat else 1)
        for _ in range(budget.threads - exact.threads)
    ]
    with ThreadPoolExecutor(budget.threads) as pool:
        jobs: list[Future[Any]] = [pool.submit(_solve, incumbent, exact)] if exact.threads else []
        for index, lane in enumerate(lanes):
            lane.threads = 1
            lane.seed = _seed(budget, index)
        try:
            for lane in lanes[1:]:
                jobs.append(pool.submit(_search, incumbent, choice, lane))
            _search(incumbent, choice, lanes[0])
            for job in jobs:
                job.result()
        except BaseException:
            budget.stop()
            raise

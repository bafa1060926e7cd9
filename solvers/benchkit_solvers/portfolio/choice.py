"""Which heuristics suit an instance, and how much of the time they deserve."""

from typing import NamedTuple

from benchkit import Instance, Run, Shop
from benchkit_solvers.annealing.job_insertion import is_for_insertion
from benchkit_solvers.annealing.solver import anneal
from benchkit_solvers.branching.solvers import beam_search, branch_and_bound
from benchkit_solvers.portfolio.incumbent import Method
from benchkit_solvers.portfolio.restrictions import has_free_modes, in_fixed_modes, in_one_order
from benchkit_solvers.projects.evolve import evolve
from benchkit_solvers.shops.dispatch import dispatch
from benchkit_solvers.shops.dynasearch import dynasearch
from benchkit_solvers.shops.flow_time import ff
from benchkit_solvers.shops.iterated_greedy import iterated_greedy
from benchkit_solvers.shops.iterated_greedy_all import iterated_greedy_all
from benchkit_solvers.shops.tabu import tabu
from benchkit_solvers.shops.v_shape import has_common_due_date

_MAX_ACTIVITIES_FOR_CPSAT_FIRST = 60
_MAX_JOBS_FOR_CPSAT_ON_DUE_DATE = 12
_MAX_JOBS_FOR_CPSAT_ON_BLOCKING = 10
_STEPS_PER_SECOND = 50_000_000


class Choice(NamedTuple):
    """The heuristics for an instance.

    Attributes:
        constructions: Quick ones, each called once.
        searches: The first that does not refuse the instance is used.
        share: Its part of the time, where CP-SAT can take the rest. At 1, CP-SAT is left out.
    """

    constructions: list[Method]
    searches: list[Method]
    share: float


def choose(instance: Instance) -> Choice:
    """Goes by the features that each solver declares."""
    features = instance.features
    is_small = len(instance.project.activities) <= _MAX_ACTIVITIES_FOR_CPSAT_FIRST
    constructions: list[Method] = [one for one in (dispatch, ff) if features <= one.features]
    general: list[Method] = [
        one for one in (evolve, anneal, beam_search) if features <= one.features
    ]
    if not general and has_free_modes(instance):
        general = [in_fixed_modes]
    if "waiting-time" in features and features <= beam_search.features:
        return Choice(constructions, [beam_search, *general], 0.8)
    if features <= dynasearch.features:
        return Choice(constructions, [dynasearch], 0.9)
    if has_common_due_date(instance) and len(instance.jobs) > _MAX_JOBS_FOR_CPSAT_ON_DUE_DATE:
        return Choice(constructions, general, 1)
    if has_common_due_date(instance) or "factories" in features:
        return Choice(constructions, general, 0.9)
    if "permutation" in features and features <= iterated_greedy_all.features:
        return Choice(constructions, [iterated_greedy_all], 0.95)
    if "flow-shop" in features and features <= iterated_greedy.features:
        if "permutation" in features and features <= ff.features:
            return Choice(constructions, [_by_flow_time, *general], 0.95)
        if "permutation" in features:
            is_tour = {"no-wait", "makespan"} <= features
            return Choice(constructions, [iterated_greedy, *general], 0.2 if is_tour else 0.95)
        return Choice(constructions, [in_one_order, *general], 0.4)
    if "blocking" in features and is_for_insertion(instance):
        is_provable = len(instance.jobs) <= _MAX_JOBS_FOR_CPSAT_ON_BLOCKING
        return Choice(constructions, general, 0.2 if is_provable else 0.95)
    if features <= tabu.features:
        return Choice(constructions, [tabu, *general], 0.8)
    if "storage" in features and not instance.project.renewables:
        return Choice(constructions, general, 0.1)
    if "open-shop" in features or "time-lags" in features or "storage" in features:
        return Choice(constructions, general, 0.3 if is_small else 0.5)
    return Choice(constructions, general, 0.4 if is_small else 0.8)


def may_find_nothing(instance: Instance) -> bool:
    """Whether no heuristic of `choose` is sure to give a schedule at once."""
    features = instance.features
    if features <= evolve.features and "time-lags" not in instance.project.features:
        return False
    return not any(features <= one.features for one in (dispatch, iterated_greedy, tabu))


def suits_branching(instance: Instance) -> bool:
    """Whether `branch_and_bound` deserves a short try: it settles many such instances at once."""
    features = instance.features
    return {"project", "time-lags", "makespan"} <= features <= branch_and_bound.features


def flow_branching_share(shop: Shop) -> float:
    """The part of the time for `branch_on_both_ends`, by its chance to end."""
    jobs, machines = shop.times.shape
    if jobs <= 20:
        return 0.9
    return 0.5 if machines <= 10 or (jobs <= 30 and machines <= 15) else 0


def _by_flow_time(shop: Instance, run: Run) -> None:
    """Where not even one round of `iterated_greedy` fits, `ff` tries every first job."""
    assert isinstance(shop, Shop)
    if len(shop.jobs) ** 2 * len(shop.operations) > _STEPS_PER_SECOND * run.remaining:
        ff(shop, run, starts=len(shop.jobs))
    else:
        iterated_greedy(shop, run)

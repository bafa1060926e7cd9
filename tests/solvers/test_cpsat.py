"""CP-SAT's model against enumeration, and against published optima."""

import random
from itertools import permutations, product

import pytest

import benchkit
from benchkit import Permutation, Shop, check_schedule
from benchkit.library.selection import select
from benchkit.model.derived.features import FEATURES
from benchkit_solvers.cpsat.solver import cpsat
from tests.support import oracle
from tests.support.build import instance, solve
from tests.support.random_projects import random_project


@pytest.mark.parametrize("seed", range(4))
def test_it_finds_the_optimum_that_enumeration_finds(seed):
    """A constraint that is too tight gives feasible schedules, so the checker cannot see it."""
    rng = random.Random(seed)
    outcomes = set()
    for _ in range(50):
        document = random_project(rng, 3) | {"deadline": 7}
        found = solve(cpsat, instance(**document), 60)
        optimum = oracle.optimum(document, 7)
        assert (found.objective, found.claim) == (
            optimum,
            "infeasible" if optimum is None else "optimal",
        ), document
        outcomes.add(found.claim)
    assert outcomes == {"optimal", "infeasible"}


def test_its_horizon_cuts_off_no_optimum():
    """With no deadline the solver picks a horizon, and a short one would make false proofs."""
    rng = random.Random(9)
    for _ in range(30):
        document = random_project(rng, 2)
        found = solve(cpsat, instance(**document), 60)
        optimum = oracle.optimum(document, 22)
        if found.claim is None:
            assert "waiting-time" in instance(**document).features
        else:
            assert found.objective == optimum, document


@pytest.mark.parametrize("factories", [1, 2])
def test_permutation_shops(factories):
    """One job order and one factory a job are not in the lowered project, nor in the oracle."""
    rng = random.Random(factories)
    for _ in range(8):
        shop = Shop.from_matrix(
            [[rng.choice([0, 1, 3, 8]) for _ in range(4)] for _ in range(4)], factories=factories
        )
        orders = product(permutations(range(4)), product(range(factories), repeat=4))
        assert solve(cpsat, shop, 60).objective == min(
            check_schedule(shop, Permutation(*o)).objective for o in orders
        )


@pytest.mark.parametrize(
    "selector",
    ["ubo/ubo10", "progenmax/inventory10", "psplib/j10mm", "patterson", "orlib/sch10/*_1_h0.2"],
)
def test_a_sample_of_published_optima(data, selector):
    """Our oracle could share a misreading with the model. Other people's optima cannot."""
    entries = select(selector)
    for entry in entries[:: max(len(entries) // 12, 1)]:
        found = solve(cpsat, entry.load(), 60)
        known = benchkit.best_known(entry.id)
        assert (found.objective, found.claim) == (
            known.upper_bound,
            "infeasible" if known.infeasible else "optimal",
        )


def test_it_declares_every_feature():
    """A new constraint kind must reach the one solver that takes any instance."""
    assert cpsat.features == set(FEATURES)


@pytest.mark.parametrize(
    ("time", "weight", "term_weight"), [(10**12, 10**12, 1), (1, 10**12, 10**12), (10**9, 10**9, 1)]
)
@pytest.mark.parametrize("kind", ["completion-time", "tardiness"])
def test_an_overflow_is_unsupported(kind, time, weight, term_weight):
    """It was a crash, and a product of weights could even wrap around in silence."""
    jobs = benchkit.Jobs("abc", weight=weight, due=1)
    objective = (benchkit.Term(kind, term_weight),)
    shop = Shop.from_matrix([[time]] * 3, jobs=jobs, objective=objective)
    with pytest.raises(benchkit.Unsupported, match="overflow"):
        solve(cpsat, shop, 60)

"""`anneal` on every kind of constraint. `solve` checks each schedule that it reports."""

import random
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from itertools import permutations, product

import numpy as np
import pytest

import benchkit
from benchkit import (
    InputError,
    Permutation,
    Schedule,
    Shop,
    Term,
    Unsupported,
    check_schedule,
)
from benchkit_solvers.annealing import list_search
from benchkit_solvers.annealing.solver import anneal
from benchkit_solvers.annealing.staffing import staff
from benchkit_solvers.cpsat.solver import cpsat
from tests.support import labour_oracle, random_shops
from tests.support.build import instance, solve
from tests.support.random_projects import mixed_project, random_project, random_variant
from tests.support.solver_cases import case


def without_stocks(document):
    document["storages"] = []
    for resource in document["renewables"]:
        resource.pop("synchronizing", None)
    for item in document["activities"]:
        for mode, key in product(item.get("modes", [item]), ("consumes", "produces")):
            mode.pop(key, None)
    return instance(**document)


SOURCES = {
    "projects": lambda rng: without_stocks(random_project(rng, 3)),
    "variants": lambda rng: without_stocks(random_variant(rng, 3)),
    "mixed": mixed_project,
    "labour": lambda rng: benchkit.instance_from_json(
        labour_oracle.random_project(rng.choice(labour_oracle.KINDS), rng)
    ),
    "shops": lambda rng: benchkit.instance_from_json(
        random_shops.random_shop(rng.choice(random_shops.RULES), rng)
    ),
}


@pytest.mark.parametrize("source", SOURCES)
def test_its_schedules_are_feasible_and_mostly_optimal(source, seeds=range(40)):
    """The decoder states every constraint a second time, and its value must track the checker's."""
    outcomes = Counter()
    for seed in seeds:
        with suppress(Unsupported, InputError):
            problem = SOURCES[source](random.Random(seed))
            if problem.features <= anneal.features:
                found = solve(anneal, problem, schedules=1500)
                best = solve(cpsat, problem, 60).objective
                assert found.counted is None or found.counted <= 1500
                if best is not None:
                    outcomes[found.objective == pytest.approx(best)] += 1
    assert outcomes[True] >= max(3 * outcomes[False], 5), outcomes


def test_a_team_is_found_whenever_there_is_one():
    """A worker who is asked first may have to change skill to let a later one in."""
    rng = random.Random(0)
    outcomes = set()
    for _ in range(200):
        masters = np.array([rng.randrange(32) for _ in range(3)])
        needs = np.array([rng.randrange(3) for _ in range(3)])
        wanted = np.repeat(range(3), needs).tolist()
        exists = any(
            all(masters[skill] >> worker & 1 for skill, worker in zip(wanted, team, strict=True))
            for team in permutations(range(5), len(wanted))
        )
        given = np.zeros(3, int)
        assert staff(needs, masters, np.arange(5), 31, given, np.zeros((2, 3), int)) == exists
        if exists:
            assert [int(team).bit_count() for team in given] == needs.tolist()
            assert not (given & ~masters).any()
            assert int(np.bitwise_or.reduce(given)).bit_count() == len(wanted)
        outcomes.add(exists)
    assert outcomes == {True, False}


def test_factories_against_all_orders():
    """A factory may stay empty, and a job may be taken from it twice in a round."""
    shop = Shop.from_matrix([[5, 1, 3], [2, 8, 2], [4, 4, 1], [1, 2, 9]], factories=2)
    plans = product(permutations(range(4)), ([0, 0, 1, 1], [0, 1, 1, 1]))
    optimum = min(check_schedule(shop, Permutation(*plan)).objective for plan in plans)
    assert solve(anneal, shop, schedules=50).objective == optimum
    assert solve(anneal, replace(shop, factories=6), schedules=50).objective == 12


@pytest.mark.parametrize(
    ("rules", "optimum"),
    [
        ({"blocking": True}, 793),
        ({"blocking": True, "swaps": False}, 881),
        ({"no_wait": True}, 971),
    ],
)
def test_job_insertion_reaches_the_optima_of_la01(data, rules, optimum):
    """Mascis and Pacciarelli's values. A missed cycle gives less, and a false one more."""
    shop = replace(benchkit.load("orlib/jobshop/la01"), **rules)
    assert solve(anneal, shop, schedules=6000).objective == optimum


def test_hired_capacity_starts_from_the_clipped_schedule():
    """Two units are needed for one period. Ten schedules must do to keep the deadline."""
    project = benchkit.Project(
        activities=benchkit.Activities("abc"),
        modes=benchkit.Modes([0, 1, 2], [2, 2, 2]),
        lags=benchkit.Lags([0], [1]),
        renewables=(benchkit.Renewable("crew", 1, hiring_cost=7),),
        demands=benchkit.Demands([0, 1, 2], 0),
        deadline=5,
        objective=(Term("hiring-cost"),),
    )
    assert check_schedule(project, Schedule([0, 2, 3])).objective == 7
    assert solve(anneal, project, schedules=10).objective == 7


@pytest.mark.parametrize("kind", ["rcpsp", "multi-mode"])
def test_the_work_does_not_grow_with_the_durations(kind, monkeypatch):
    """Stepping through each time unit made `anneal` quadratic in the durations."""
    tables = []
    make = list_search._timetable
    monkeypatch.setattr(list_search, "_timetable", lambda *a: tables.append(make(*a)) or tables[-1])
    project = case(kind)
    modes = benchkit.Modes(project.modes.activity, 1000 * project.modes.duration)
    found = solve(anneal, replace(project, modes=modes), schedules=60)
    assert found.objective % 1000 == 0
    assert (
        tables[0].usage.any(axis=0).sum() <= modes.duration.sum() / 1000
    )  # the times ever written

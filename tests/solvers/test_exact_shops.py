"""The exact methods that `auto` has for shops. Their proofs are stored as bounds."""

from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

import benchkit
from benchkit import Jobs, Permutation, Schedule, Shop, Term, check_schedule
from benchkit_solvers.annealing.solver import anneal
from benchkit_solvers.portfolio import solvers, sparse_tours
from benchkit_solvers.portfolio.solvers import auto
from benchkit_solvers.portfolio.sparse_tours import by_sparse_tours
from benchkit_solvers.shops import flow_branching, tour_relaxation, v_enumeration
from benchkit_solvers.shops.flow_branching import branch_on_both_ends, is_plain_flow_shop
from benchkit_solvers.shops.tour_relaxation import relax
from benchkit_solvers.shops.v_enumeration import can_enumerate, enumerate_splits
from tests.support.build import solve


def due_date_shop(times, early, tardy, due):
    jobs = Jobs([f"j{i}" for i in range(len(times))], due=due, weight=tardy, earliness_weight=early)
    terms = (Term("earliness"), Term("tardiness"))
    return Shop.from_matrix(np.array(times)[:, None], jobs=jobs, objective=terms)


def best_of_all_orders_and_starts(times, early, tardy, due):
    """Idle time is allowed anywhere. An empty job needs no machine, so it ends on time."""
    ends = np.arange(due + times.sum() + 1)
    best = np.inf
    for order in permutations(np.flatnonzero(times)):
        costs = np.zeros(len(ends))
        for job in order:
            before = np.concatenate([np.full(times[job], np.inf), costs[: -times[job]]])
            own = np.maximum((ends - due) * tardy[job], (due - ends) * early[job])
            costs = np.minimum.accumulate(before + own)
        best = min(best, costs[-1])
    return best


def test_a_common_due_date_against_all_orders_and_starts(seeds=range(150)):
    """With ties, empty jobs, weights of 0, and a straddling job that breaks the V."""
    for seed in seeds:
        rng = np.random.default_rng(seed)
        times, early, tardy = rng.integers(seed % 2, rng.choice([3, 12]), (3, rng.integers(2, 6)))
        times[0] += 1
        due = int(rng.integers(times.sum() + 4))
        shop = due_date_shop(times, early, tardy, due)
        optimum = best_of_all_orders_and_starts(times, early, tardy, due)
        assert can_enumerate(shop, 1)
        found = solve(enumerate_splits, shop, 60)
        assert (found.objective, found.claim) == (optimum, "optimal"), seed
        assert solve(anneal, shop, schedules=3000).objective == optimum, seed


def test_an_empty_job_may_end_while_another_runs():
    """The brute force above relies on this rule of the checker."""
    shop = due_date_shop([4, 0], [1, 1], [1, 1], 2)
    assert check_schedule(shop, Schedule([0, 2])).objective == 2


def test_enumeration_claims_nothing_that_it_has_not_seen(monkeypatch):
    """Not if it is cut short, and not if floats would round the costs."""
    assert not can_enumerate(due_date_shop([2**30, 1], [2**30, 1], [1, 1], 5), 1)
    monkeypatch.setattr(v_enumeration, "batch_sizes", lambda _, total: [total - 1])
    assert solve(enumerate_splits, due_date_shop([3, 2], [1, 1], [1, 1], 5), 60).claim is None


def least_makespan(shop):
    orders = np.array(list(permutations(range(len(shop.jobs)))))
    ends = np.zeros((len(shop.machines) + 1, len(orders)), int)
    for jobs in orders.T:
        for machine, times in enumerate(shop.times.T):
            ends[machine + 1] = np.maximum(ends[machine], ends[machine + 1]) + times[jobs]
    return check_schedule(shop, Permutation(orders[ends[-1].argmin()])).objective


def test_flow_shop_branching_against_all_orders(monkeypatch, seeds=range(100)):
    """From any known value it finds the optimum, and when it is cut short its bound holds."""
    for seed in seeds:
        rng = np.random.default_rng(seed)
        shop = Shop.from_matrix(rng.integers(1, rng.choice([3, 50]), rng.integers(2, 8, 2)))
        optimum = least_makespan(shop)
        assert is_plain_flow_shop(shop)
        for known in (10**6, int(optimum) + 1):
            found = solve(branch_on_both_ends, shop, 60, known_value=known)
            assert (found.objective, found.bound) == (optimum, optimum), seed
        with monkeypatch.context() as patch:
            patch.setattr(flow_branching, "batch_sizes", lambda _, steps=seed % 12: [steps])
            found = solve(branch_on_both_ends, shop, 60, known_value=10**6)
            assert shop.times.sum(axis=0).max() <= found.bound <= optimum, seed


@pytest.mark.parametrize("scale", [1, 1000])
def test_flow_shop_branching_with_two_blocks_of_jobs(data, scale):
    """Jobs are bounded sixteen at a time, in numbers of 16 bits unless the times are too long."""
    shop = Shop.from_matrix(benchkit.load("taillard/flowshop/ta011").times * scale)
    found = solve(branch_on_both_ends, shop, 600, known_value=10**9)
    assert found.objective == found.bound == 1582 * scale


def test_flow_shop_branching_is_only_for_the_plain_problem():
    """An empty operation lets a job pass a busy machine, so the tree's bounds would be too high."""
    shop = Shop.from_matrix([[1, 4, 4, 1], [4, 1, 1, 4]])
    others = [{"permutation": False}, {"blocking": True}, {"factories": 2}]
    assert not any(is_plain_flow_shop(replace(shop, **rule)) for rule in others)
    assert not is_plain_flow_shop(Shop.from_matrix([[1, 0, 4], [4, 1, 1]]))


def test_the_relaxation_bounds_every_tour(seeds=range(20)):
    """Arcs are dropped by their extra length, so it must never be too high for any tour."""
    nodes = np.array([(0, *rest) for rest in permutations(range(1, 7))])
    arcs = (nodes, np.roll(nodes, -1, axis=1))
    first = np.roll(np.eye(7, dtype=bool), 1, axis=1)
    results = []
    shop = Shop.from_matrix([[1]])
    for seed in seeds:
        distances = np.random.default_rng(seed).integers(0, 4 + 20 * (seed % 2), (7, 7))
        distances += distances.T * (seed % 3)  # nearly symmetric ones need cuts
        solve(lambda _, run, given=distances: results.append(relax(given, first, run)), shop, 60)
        bound, extra = results[-1]
        assert extra.min() == 0
        assert (distances[arcs].sum(axis=1) >= bound + extra[arcs].sum(axis=1)).all(), seed
        assert bound > distances[arcs].sum(axis=1).min() - 3, seed


@pytest.mark.parametrize("has_cuts", [True, False])
def test_sparse_tours_against_all_orders(monkeypatch, has_cuts, seeds=range(10)):
    """With few arcs at first and a weak bound, the first models lack the optimum."""
    monkeypatch.setattr(sparse_tours, "_FIRST_ARCS_PER_JOB", 1)
    if not has_cuts:
        monkeypatch.setattr(tour_relaxation, "_MAX_ROUNDS", 0)
    for seed in seeds:
        rng = np.random.default_rng(seed)
        jobs = 1 + min(seed, 4)
        shop = Shop.from_matrix(rng.integers(1, rng.choice([3, 50]), (jobs, 4)), no_wait=True)
        verdicts = [check_schedule(shop, Permutation(one)) for one in permutations(range(jobs))]
        optimum = min(verdict.objective for verdict in verdicts)
        found = solve(by_sparse_tours, shop, 60, start=verdicts[0].schedule)
        assert (found.objective, found.bound) == (optimum, optimum), seed


@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("taillard/flowshop-nowait/ta040", 3317),
        ("taillard/flowshop/ta001", 1278),
        ("orlib/sch20/sch20_1_h0.2", 4394),
    ],
)
def test_auto_proves_small_shops_without_the_general_model(data, monkeypatch, name, optimum):
    """CP-SAT left even instances with ten jobs open."""
    monkeypatch.setattr(solvers, "solve_exactly", None)
    monkeypatch.setattr(solvers, "_OPENING_SECONDS", 0.005)
    found = solve(auto, benchkit.load(name), 600)
    assert (found.objective, found.claim) == (optimum, "optimal")

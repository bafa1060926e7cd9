"""PyJobShop, MiniZinc and HiGHS: other people's solvers must find our optimum."""

import random
import re
import shutil

import pyjobshop
import pytest

import benchkit
from benchkit import BenchkitError, InputError, Jobs, Setups, Shop, Term
from benchkit.formats.writing import instance_text
from benchkit_solvers.cpsat.solver import cpsat
from benchkit_solvers.external.minizinc import minizinc
from benchkit_solvers.external.mip import highs
from benchkit_solvers.external.pyjobshop import pyjobshop as with_pyjobshop
from tests.support import random_shops, samples
from tests.support.build import activity, instance, parse, solve

TIMES = [[3, 1, 2], [1, 4, 1], [2, 2, 3]]
DUE = Jobs("abc", due=[5, 6, 9], release=[0, 1, 0], weight=[1, 3, 2], earliness_weight=[1, 3, 2])


def lagged(longest):
    return instance(
        renewables=[{"name": "R", "capacity": 2}],
        activities=[
            activity("a", 3, demands={"R": 2}, release=1),
            activity("b", 2, demands={"R": 1}, successors=["d"]),
            activity("c", 4, demands={"R": 1}, deadline=9),
            activity("d", 0, demands={"R": 2}),
        ],
        lags=[{"from": "a", "to": "b", "type": "start-end", "min": 1, "max": longest}],
        deadline=30,  # without one, PyJobShop takes very long to prove that there is no schedule
    )


def small_instances():
    yield from (parse(samples.PATTERSON), parse(samples.MMLIB), lagged(6), lagged(4))
    yield Shop.from_matrix(TIMES, ordered=False)
    yield Shop.from_matrix(TIMES, setups=(Setups(1, [[0, 3, 1], [2, 0, 4], [1, 1, 0]]),))
    for kind in ("flow-time", "tardiness", "tardy-jobs"):
        yield Shop.from_matrix(TIMES, jobs=DUE, objective=(Term(kind),))
    yield Shop.from_matrix(TIMES, jobs=DUE, objective=(Term("earliness"), Term("tardiness", 2)))
    for rule in ("no-wait", "lags", "blocking"):
        for seed in range(3):
            document = random_shops.random_shop(rule, random.Random(seed))
            yield benchkit.instance_from_json(document)


def outcome(solver, problem):
    judgement = solve(solver, problem, seconds=60)
    return judgement.claim, judgement.objective


@pytest.mark.parametrize(
    "solver", [with_pyjobshop, minizinc, highs], ids=lambda s: s.solve.__name__
)
def test_it_proves_what_cpsat_proves(solver):
    """A conversion that lost a constraint fails the checker; one that added some fails here."""
    if solver is minizinc and not shutil.which("minizinc"):
        pytest.skip("needs the program minizinc")
    taken = [problem for problem in small_instances() if problem.features <= solver.features]
    found = [outcome(solver, problem) for problem in taken]
    assert found == [outcome(cpsat, problem) for problem in taken]
    assert len(taken) >= 7
    assert {claim for claim, _ in found} == {"optimal", "infeasible"}


def test_a_model_written_for_pyjobshop_has_the_same_optimum_here():
    """Its modes are out of order, and it uses what our own conversion never writes."""
    model = pyjobshop.Model()
    budget = model.add_consumable(3)
    machine = model.add_machine()
    crew = model.add_renewable(2)
    jobs = [model.add_job(weight=2, due_date=4), model.add_job(release_date=1, due_date=5)]
    tasks = [model.add_task(job) for job in (*jobs, jobs[0])]
    model.add_mode(tasks[2], [crew, budget], 1, [2, 3])
    model.add_mode(tasks[0], machine, 3)
    model.add_mode(tasks[1], [machine, crew, budget], 2, [0, 1, 1])
    model.add_mode(tasks[2], crew, 4, 1)
    model.add_end_at_start(tasks[0], tasks[2], 1)
    model.add_setup_time(machine, tasks[0], tasks[1], 2)
    model.set_objective(weight_total_tardiness=1, weight_makespan=1)
    theirs = model.solve(display=False, num_workers=1).objective
    assert outcome(cpsat, benchkit.from_pyjobshop(model)) == ("optimal", theirs)
    model.add_consecutive(tasks[0], tasks[1])
    with pytest.raises(InputError, match="consecutive"):
        benchkit.from_pyjobshop(model)


def test_what_a_model_cannot_hold_is_named():
    """The other tool would solve an easier problem, and its optimum would be quoted."""
    first_setups = Shop.from_matrix(TIMES, setups=(Setups(0, [[0] * 3] * 3, [1, 2, 3]),))
    with pytest.raises(BenchkitError, match="initial-changeovers"):
        benchkit.to_pyjobshop(first_setups)
    with pytest.raises(BenchkitError, match="permutation"):
        instance_text(Shop.from_matrix(TIMES), "lp")
    with pytest.raises(BenchkitError, match="horizon=N"):
        instance_text(Shop.from_matrix([[10**9, 1], [1, 1]], permutation=False), "mps")


def test_a_short_horizon_gives_a_bound_and_no_proof_of_infeasibility():
    """The optimum is 13, so at 12 the model is infeasible but the instance is not."""
    project = parse(samples.PATTERSON)
    judgement = solve(highs, project, seconds=60, horizon=12)
    assert (judgement.claim, judgement.bound) == (None, 13)
    assert "x_1_0_0" in instance_text(project, "lp:horizon=13")


def exact_fit(demand, release=0):
    """Both activities fit at once, but not if a number is rounded."""
    return instance(
        renewables=[{"name": "R", "capacity": 2 * demand}],
        activities=[activity(a, 2, demands={"R": demand}, release=release) for a in "ab"],
    )


@pytest.mark.parametrize("format", ["mps", "lp", "dzn"])
def test_a_model_keeps_every_digit(format):
    """With six digits, the file held another problem, whose optimum was then quoted."""
    numbers = re.findall(r"\d+", instance_text(exact_fit(123_456_789_011), format))
    assert {"123456789011", "246913578022"} <= set(numbers)


def test_highs_is_exact_or_refuses():
    """It proved wrong optima: from a rounded file, and from its own rounding of huge times."""
    assert outcome(highs, exact_fit(1_234_566, 7_654_321)) == ("optimal", 7_654_323)
    with pytest.raises(benchkit.Unsupported, match="too large"):
        outcome(highs, exact_fit(1, 10**9))

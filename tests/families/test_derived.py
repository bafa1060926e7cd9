"""Families derived from other instances, and the variants that they make."""

import json
import math

import numpy as np
import pytest

import benchkit
from benchkit import InputError, Permutation, Schedule, check_schedule
from benchkit_solvers.cpsat.solver import cpsat
from tests.support.build import activity, benchkit_command, instance, solve


def test_a_recipe_chains_transformations_over_any_selector(tmp_path):
    """A derived instance must name its source, and not depend on which others are made with it."""
    for number, project in enumerate(benchkit.generate("progen", activities=10, nc=1.5, count=2)):
        benchkit.write_instance(project, tmp_path / "own" / f"p{number}.json")
    (tmp_path / "r.toml").write_text(
        'source = "own"\ntransformations = ["transfer-times", "uncertain"]\n'
        "[factors]\nlongest = [2, 9]\n"
    )
    benchkit_command("generate", tmp_path / "r.toml", "-o", tmp_path / "out")
    family = list(benchkit.load_set(tmp_path / "out").values())
    assert [max(r.changeovers.times.max() for r in one.renewables) for one in family] == [
        2,
        9,
        2,
        9,
    ]
    assert [step["plugin"] for step in family[0].metadata["transformations"]] == [
        "transfer-times",
        "uncertain",
    ]
    assert (
        family[0].metadata["source"]["digest"] == benchkit.load(tmp_path / "own" / "p0.json").digest
    )
    alone = benchkit.generate(tmp_path / "r.toml", source=tmp_path / "own" / "p1.json", longest=9)
    assert [one.digest for one in alone] == [family[3].digest]


def test_the_distributed_recipe_gives_the_library_set():
    """Published bounds are found by digest, so the two must be the same instance."""
    (made,) = benchkit.generate("distributed", source="taillard/flowshop/ta001", factories=2)
    assert made.digest == benchkit.load("taillard/distributed/ta001_f2").digest


def test_no_hiring_is_needed_at_the_optimal_makespan(data):
    """The optimum is known by construction, yet not reached by ignoring the resources."""
    (made,) = benchkit.generate("time-constrained", source="psplib/j30/j301_1")
    assert (made.deadline, solve(cpsat, made, 60).objective) == (43, 0)
    assert check_schedule(made, Schedule(benchkit.time_windows(made).earliest_start)).objective > 0


@pytest.mark.parametrize(
    ("family", "source", "settings", "feature"),
    [
        ("levelling", "progenmax/j10/psp1", {"deadline_factor": 1.0}, "levelling"),
        ("calendars", "ubo/ubo10/psp2", {"interruptible": 0.6}, "calendars"),
        ("transfer-mm", "psplib/j10mm/j1064_1", {}, "changeovers"),
        ("npv", "psplib/j10mm/j1064_1", {"negative": 0.4}, "net-present-value"),
    ],
)
def test_cpsat_solves_each_variant(data, family, source, settings, feature):
    """A transformation could drop its feature, or leave no feasible schedule."""
    (made,) = benchkit.generate(family, source=source, **settings)
    assert feature in made.features
    assert solve(cpsat, made, 60).claim == "optimal"


def test_calendars_meet_their_share_of_interruptible_activities(data):
    """The share is a factor of the design, so it is dealt out and not drawn one by one."""
    for made in benchkit.generate("calendars", source="ubo/ubo20/psp?", interruptible=0.8):
        assert made.activities.interruptible.sum() == 16
        assert made.lags.calendar.max() >= 0


def test_the_second_agent_can_go_first_but_not_last():
    """Otherwise the bound on the second agent would be infeasible, or never bind."""
    (shop,) = benchkit.generate("two-agent", count=1, a_jobs=4, b_jobs=3, delta=0.5)
    by_length = np.argsort(shop.times[:, 0]).tolist()
    a, b = ([job for job in by_length if (job < 4) == is_a] for is_a in (True, False))
    first, last = (check_schedule(shop, Permutation(order)) for order in (b + a, a + b))
    assert shop.objective[1].bound == first.terms[1] + 3 * shop.times[:4].sum() // 2
    assert [violation.kind for violation in last.violations] == ["objective-bound"]


def test_orders_can_all_be_rejected_and_some_are_worth_taking(tmp_path):
    """Acceptance must be a real choice, and a schedule with rejections must survive its file."""
    (project,) = benchkit.generate("order-acceptance", orders=6, alpha=0.5)
    everything = int(project.activities.rejection_cost.sum())
    assert check_schedule(project, Schedule([], activities=[])).objective == everything
    found = solve(cpsat, project, 60)
    assert 0 < len(found.best) < 6
    benchkit.write_schedule(found.best, project, tmp_path / "s.json")
    again = check_schedule(project, benchkit.read_schedule(tmp_path / "s.json", project))
    assert again.objective == found.objective < everything


def test_a_source_without_a_known_makespan_is_refused(tmp_path):
    """The deadline comes from the best known makespan, and must not be guessed."""
    benchkit.write_instance(instance(activities=[activity("a", 7)]), tmp_path / "a.json")
    with pytest.raises(InputError, match="no makespan is known"):
        benchkit.generate("npv", source=tmp_path / "a.json")


SOLVERS = """
def early(project, run):
    run.report([0])
    run.report([5])

def late(project, run):
    run.bound(70)
    run.proved("optimal")
    return [5]
"""


def test_runs_reports_and_validation_respect_a_maximised_real_objective(tmp_path, empty_store):
    """Net present value turns every comparison round, from the audit to the certificates."""
    project = instance(
        activities=[activity("a", 1, cash_flow=100)],
        objective=[{"kind": "net-present-value", "rate": 0.1}],
    )
    benchkit.write_instance(project, file := tmp_path / "npv.json")
    (tmp_path / "s.py").write_text(SOLVERS)
    (tmp_path / "b.csv").write_text("instance,lower_bound\nnpv,80.5\n")
    benchkit_command("bounds", "add", tmp_path / "b.csv", "--set", file)
    early, late = benchkit.run(
        file, [f"{tmp_path}/s.py:early", f"{tmp_path}/s.py:late"], tmp_path / "out"
    ).itertuples()
    best = 100 * math.exp(-0.1)
    worse = 100 * math.exp(-0.6)
    assert (
        early.objective,
        early.best_known,
    ) == pytest.approx((best, 80.5))
    assert math.isnan(late.upper_bound)
    assert late.status == "feasible"
    assert "claims the upper bound 70" in late.audit
    assert "is optimal, but" in late.audit
    table = benchkit_command("report", tmp_path / "out", "--format", "markdown").stdout
    assert table.index(f"{100 * (80.5 - best) / 80.5:.2f}") < table.index(
        f"{100 * (80.5 - worse) / 80.5:.2f}"
    )
    found = json.loads(
        benchkit_command(
            "validate", tmp_path / "out", "--set", file, "--json", "-o", tmp_path / "v", status=1
        ).stdout
    )
    assert [one["comparison"] for one in found["schedules"]] == ["better", "worse"]
    benchkit_command("certificate", "add", *(tmp_path / "v").glob("certificates/*.json"))
    assert benchkit.best_known(project).lower_bound == pytest.approx(best)

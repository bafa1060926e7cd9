"""Sets under a variant, the runs of others as claims, and the store's form of the newer fields."""

import json
from dataclasses import replace

import pytest

import benchkit
from benchkit import InputError
from benchkit.analysis.lower_bounds import relax
from benchkit.formats.writing import instance_text
from benchkit.library.bounds.layouts.engine_runs import read_optalcp_benchmarks
from benchkit.library.bounds.ledger import best_known_of
from benchkit.library.selection import select
from benchkit.library.store.packing import pack, unpack
from benchkit.library.variants import under_variant

HEADER = "Model name;Status;Objective;Lower bound;Date\n"
SHOP = benchkit.Shop.from_matrix([[3, 2], [1, 4]])
SKILLED = benchkit.Project(
    activities=benchkit.Activities("abc"),
    modes=benchkit.Modes([0, 1, 2], [2, 3, 4]),
    skills=benchkit.Skills(("x", "y"), ("v", "w"), [[1, 1], [0, 1]], [[1, 0], [1, 0], [0, 1]]),
)


@pytest.mark.parametrize(
    ("row", "claims"),
    [
        ("a;Solution;50;47.9", [("lower", 47), ("upper", 50)]),
        ("a;Optimum;50;49", [("lower", 50), ("upper", 50)]),
        ("a;Optimum;20000;19999", [("lower", 19999), ("upper", 20000)]),
        ("a;Infeasible;;5", [("infeasible", None)]),
        ("mmrcpsp_a;Optimum;2069;2069", [("infeasible", None)]),
        ("mmrcpsp_a;Solution;1040;31", [("lower", 31)]),
    ],
)
def test_a_run_claims_no_more_than_it_showed(row, claims):
    """A tolerance is no proof, and a value with a penalty in it is no makespan."""
    figures = read_optalcp_benchmarks(f"{HEADER}{row};2023-08-07T03:51:45Z\n", "runs").figures
    assert [(figure.kind, figure.value) for figure in figures] == claims
    assert {figure.date for figure in figures} == {"2023-08-07"}


def test_a_run_that_is_cut_off_is_refused():
    """Its last number may have lost a digit."""
    with pytest.raises(InputError, match="line 2"):
        read_optalcp_benchmarks(f"{HEADER}a;Solution;5", "runs")


def test_runs_beside_a_table_of_records_count_only_on_request(data):
    """They would cost every user a download, and change what old reports compare with."""
    entries = select("demirkol/dmu/dmu01")
    (usual,), (audited,) = best_known_of(entries), best_known_of(entries, all_runs=True)
    assert not [bound for bound in usual.records if "One run" in bound.source]
    assert len({bound.source for bound in audited.records if "One run" in bound.source}) == 6
    assert benchkit.best_known(entries[0].id, reference="cpo-2023").upper.date[:7] == "2023-07"


@pytest.mark.parametrize(
    ("name", "value", "source"),
    [
        ("taillard/flowshop-nowait/ta001", 1486, "PyJobShop"),
        ("taillard/flowshop-blocking/ta001", 1374, "ribas2011"),
        ("taillard/flowshop-blocking/ta120", 35585, "teixeira2025"),
        ("orlib/jobshop-blocking/la01", 793, "One run"),
        ("young/set2c/set2c_sf0_nc1.5_n30_l8_m6_01", 34, "One run"),
        ("hurink/edata/la01", 609, "ScheduleOpt"),
    ],
)
def test_a_bound_reaches_its_instance_under_the_tables_own_name(data, name, value, source):
    """Each of these tables names or numbers its instances in another way."""
    best = benchkit.best_known(name).upper
    assert (best.value, best.checked) == (value, False)
    assert source in best.source


def test_a_variant_that_the_library_has_gets_its_id(tmp_path):
    """A file keeps its own, but is recognised; an unknown variant must not pass for the base."""
    path = tmp_path / "mine.json"
    path.write_text(instance_text(benchkit.load("taillard/flowshop/ta001")))
    ours, file = under_variant(select(["taillard/flowshop/ta001", path]), "No-Wait")
    assert ours.id == file.original.id == "taillard/flowshop-nowait/ta001"
    (other,) = under_variant(select("taillard/distributed/ta001_f2"), "no-wait")
    assert (other.id, other.original) == ("taillard/distributed+no-wait/ta001_f2", None)
    assert other.factors == {"factories": 2}


@pytest.mark.parametrize(
    "instance",
    [
        SKILLED,
        benchkit.variant(replace(SKILLED, skills=None), "preemptive"),
        benchkit.variant(SHOP, "blocking-no-swaps"),
        replace(SHOP, lags=benchkit.OperationLags([1, 3], [1, 2], [5, 6])),
        replace(SHOP, setups=(benchkit.Setups(1, [[0, 500], [1, 0]], [2, 3]),)),
        replace(SHOP, downtime=(benchkit.Downtime(0, ((2, 5),), 9, resumable=True),)),
        benchkit.Project(
            activities=benchkit.Activities("a"),
            modes=benchkit.Modes([0], duration=[2], max_duration=[7]),
            renewables=(benchkit.Renewable("r", 4),),
            work_contents=benchkit.WorkContents([0], resource=0, work=7, least=1, most=4),
        ),
    ],
)
def test_the_store_holds_the_newer_fields(instance):
    """The digest is stored beside them, so it is computed anew here."""
    header, data = pack(instance)
    restored = unpack(json.loads(json.dumps(header)), data, "")
    assert replace(restored).digest == instance.digest


def test_the_skill_bound_is_met_where_one_worker_has_the_skill():
    """Only `v` can do the first two activities, which take 5 together."""
    assert relax(SKILLED).lower_bounds == {"critical path": 4, "skill load": 5}
    plan = benchkit.Schedule([0, 2, 0], workers=[0, 0, 1], skills=[0, 0, 1])
    assert benchkit.check_schedule(SKILLED, plan).objective == 5


def test_beating_a_single_run_is_not_passed_off_as_a_record(data):
    """No table of records exists for the blocking job shops, and papers beat these runs."""
    for name, is_run in (("orlib/jobshop-blocking/la21", True), ("orlib/jobshop/la21", False)):
        assert benchkit.best_known(name).caveat == "a single run of a solver" * is_run

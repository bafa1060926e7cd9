"""Everything that is known of a digest counts, under any name and whatever the reference is."""

import json
from pathlib import Path

import pytest

import benchkit
from benchkit import Permutation, Shop
from benchkit.claims.values import Scale, same_value
from benchkit.library.certificates import shelf

TA001 = "taillard/flowshop/ta001"
BOAST = """
import benchkit

def solve(shop, run):
    run.report(benchkit.Permutation(range(len(shop.jobs))))
    run.proved("optimal")
"""


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, empty_store, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("boast.py").write_text(BOAST)


def add_collection(shop, name, **options):
    benchkit.write_instance(shop, f"{name}/{shop.name}.json")
    benchkit.collection.pack(name, name, f"{name}.zip", **options)
    benchkit.collection.add(f"{name}.zip", replace=True)
    return f"{name}/{name}/{shop.name}"


@pytest.mark.parametrize(
    ("value", "other", "is_same"),
    [(1230.9998779296875, 1231, True), (16_777_217, 16_777_216, False), (1283.05, 1283, False)],
)
def test_noise_is_no_difference_but_a_unit_is(value, other, is_same):
    """Learned solvers compute in single precision."""
    assert same_value(value, other) == is_same


def test_only_a_fraction_may_be_rounded():
    """12.3 states a mean delay of 37/3, and no makespan."""
    assert Scale("min", True).matches(12.3, 37 / 3)
    assert not Scale("min", True).matches(12.4, 37 / 3)
    assert not Scale().matches(12.3, 12)


def test_a_library_instance_keeps_its_bounds_in_a_collection():
    """It once showed as closed at the value of the collection's first schedule."""
    Path("ta001.txt").write_text(" ".join(map(str, range(1, 21))))
    copy = add_collection(benchkit.load(TA001), "own", schedules="ta001.txt")
    known = benchkit.best_known(copy)
    assert (known.lower_bound, known.upper_bound, known.certified_bound) == (1278, 1278, 1278)
    assert (
        benchkit.check_schedule(benchkit.load(copy), benchkit.best_schedule(copy)).objective == 1278
    )


def test_a_collection_does_not_change_the_published_values_of_the_library():
    """`reproduce` must give the same figures, whatever has been added."""
    Path("claims.csv").write_text("instance,upper\nta051,3840\n")
    add_collection(benchkit.load("taillard/flowshop/ta051"), "own", bounds="claims.csv")
    assert benchkit.best_known("taillard/flowshop/ta051").upper_bound == 3840
    assert benchkit.best_known("taillard/flowshop/ta051", reference="published").upper_bound == 3846


def test_a_collection_can_correct_itself():
    """Its old version is no evidence against the new one."""
    shop = Shop.from_matrix([[5, 1, 5], [1, 9, 1], [4, 4, 4]], name="d")
    for text in ("instance,lower\nd,30\n", "instance,upper\nd,24\n"):
        Path("claims.csv").write_text(text)
        known = benchkit.best_known(add_collection(shop, "own", bounds="claims.csv"))
    assert known.upper_bound == 24


def test_an_old_reference_does_not_excuse_a_false_claim():
    """In 1900 nothing was known, but 1448 is not optimal."""
    runs = benchkit.run(TA001, "boast.py:solve", "out", reference="1900", jobs=1)
    assert runs["status"].tolist() == ["feasible"]
    assert benchkit.validate("out", TA001, reference="1900")["false_claims"] == 1


@pytest.mark.parametrize("route", ["merge", "add"])
def test_a_proof_goes_when_a_later_schedule_refutes_it(route):
    """It stood while nothing better was known. Reports and the store must then give it up."""
    shop = Shop.from_matrix([[6, 1], [2, 5], [3, 4]], name="b")
    name = add_collection(shop, "own")
    assert benchkit.run(name, "boast.py:solve", "out", jobs=1)["status"].tolist() == ["optimal"]
    assert benchkit.certificate.merge("out")["added_proofs"] == 1
    benchkit.write_schedule(Permutation([1, 2, 0]), shop, "b.json")
    if route == "merge":
        benchkit.certificate.merge("b.json", sets=name)
    else:
        about = {"instance": name, "digest": shop.digest, "objective": 12, "date": "2020-01-01"}
        parts = {"schedule": json.loads(Path("b.json").read_text())}
        parts |= {"certificate": about, "instance": benchkit.instance_to_json(shop)}
        Path("c.json").write_text(json.dumps({"format_version": 1, **parts}))
        benchkit.certificate.add("c.json")
    assert "\tbound\t" not in (shelf.own_shelf() / "own/own.tsv").read_text()
    assert benchkit.certificate.audit(name)["passed"]
    (run,) = benchkit.compare("out").runs.to_dict("records")
    assert (run["status"], "a checked schedule has 12" in run["audit"]) == ("feasible", True)
    assert benchkit.certificate.merge("out")["failed"] == 1

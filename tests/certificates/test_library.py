"""The certificates that come with benchkit, and those that it fetches."""

import json
import shutil

import pytest

import benchkit
from benchkit import BenchkitError
from benchkit.campaign import records
from benchkit.campaign.plan import steps_of
from benchkit.claims.values import Scale
from benchkit.library.bounds.certificate_audit import audit
from benchkit.library.catalog import instance_sets
from benchkit.library.certificates import published, shelf
from benchkit.library.certificates.checking import Audit, held_in
from benchkit.library.certificates.effort import SUFFIX, read_efforts
from benchkit.library.certificates.lines import Credit, Line
from benchkit.library.selection import select, select_one
from benchkit.model.derived.features import FEATURES
from tests.support.build import benchkit_command

BUNDLED = shelf.bundled_shelf()
SETS = {home.id: home for home in instance_sets.all_sets()}
# Sets that are quick to fetch, and between them have every form of schedule.
SAMPLED = [
    "psplib/j30",
    "psplib/j120",
    "psplib/j10mm",
    "mmlib/mmlib50",
    "ubo/ubo100",
    "progenmax/j10mm",
    "progenmax/inventory20",
    "orlib/wt40",
    "orlib/sch10",
    "orlib/jobshop",
    "brandimarte",
    "young/set1a",
]


def test_every_line_is_whole_and_of_its_set():
    """It needs no instance, so it can cover all of them."""
    result = Audit()
    files = {home: shelf.files_of(home, [BUNDLED]) for home in SETS.values()}
    held = sum(len(held_in(own, home, result)) for home, own in files.items())
    assert (result.faults, held > 15_000) == ([], True)
    everything = {path for path in BUNDLED.rglob("*") if path.is_file() and path.parent != BUNDLED}
    efforts = {home: BUNDLED / f"{home.id}{SUFFIX}" for home in files}
    assert all(read_efforts(path).keys() <= home.digests for home, path in efforts.items())
    assert {path for own in files.values() for path in own} == everything - {*efforts.values()}
    assert sum(path.stat().st_size for path in everything) <= 15_000_000


def test_a_sample_of_the_built_in_sets_holds():
    """Without any download."""
    result = audit(select(["taillard", "literature"]), sample=4)
    assert (result.faults, result.schedules >= 20) == ([], True)


def test_a_sample_of_the_other_sets_and_every_contribution_holds(data):
    """This is the check of a pull request with a record."""
    contributed = [name for name in SETS if (BUNDLED / name).is_dir()]
    result = audit(select([*SAMPLED, *contributed]), sample=20)
    assert (result.faults, result.schedules >= 150) == ([], True)


def test_no_sample_misses_a_contribution(tmp_path, monkeypatch, empty_store):
    """Or a false record could be merged."""
    monkeypatch.setattr(shelf, "bundled_shelf", lambda: tmp_path)
    entry = select_one("taillard/openshop/tai4_4_1")
    false = Line(entry.short_digest, "schedule", 1, Credit(), "PJKxw")
    shelf.add_lines(tmp_path / "taillard/openshop/one.tsv", [false], {false.digest: Scale()})
    assert [f.instance for f in audit(select("taillard/openshop"), sample=0).faults] == [entry.id]


def test_the_bundled_plan_names_real_solvers_and_features():
    """A misspelt feature would leave a solver out unnoticed."""
    assert {feature for step in steps_of() for feature in (*step.needs, *step.avoids)} <= {
        *FEATURES
    }


@pytest.mark.parametrize(
    "name",
    [
        "psplib/j60",
        "psplib/j30mm",
        "consprod/bl",
        "taillard/flowshop",
        "taillard/distributed",
        "ubo/ubo50",
    ],
)
def test_published_schedules_are_fetched_checked_and_credited(data, name):
    """One set for each layout."""
    benchkit.fetch(name)
    for source in published.sources_of(SETS[name]):
        lines = shelf.read_file(shelf.fetched_shelf() / name / f"{source['name']}.tsv")
        assert len(lines) == source["schedules"]
        assert {line.credit.author for line in lines} == {source["author"]}
    assert audit(select(name), sample=5).faults == []


def test_a_published_file_with_a_changed_start_is_not_stored(data, tmp_path, empty_store, caplog):
    """The set still works, and the next fetch tries again."""
    (source,) = published.sources_of(SETS["consprod/bl"])
    runs = json.loads((data / source["mirror"]).read_text())
    runs[0]["bestSolution"]["values"][1]["value"]["start"] = 0
    shutil.copytree(data / "consprod", tmp_path / "consprod")
    (tmp_path / "schedules").mkdir()
    (tmp_path / source["mirror"]).write_text(json.dumps(runs))
    benchkit.fetch("consprod/bl", mirror=str(tmp_path))
    assert "37 feasible schedules instead of 38" in caplog.text
    assert shelf.published_files(SETS["consprod/bl"]) == []
    benchkit.fetch("consprod/bl")
    assert len(shelf.published_files(SETS["consprod/bl"])) == 1


def test_the_records_hold_against_the_original_files(data, tmp_path):
    """Each is read back from the file that would be sent in."""
    sets = ("ubo/ubo50", "ubo/ubo100", "progenmax/j30", "mmlib/mmlib50")
    found = json.loads(
        benchkit_command("certificate", "records", *sets, "--json", "-o", tmp_path).stdout
    )
    assert len(found) >= 20
    assert all(record["value"] < record["previous"] for record in found)


@pytest.mark.parametrize("form", ["ghent", "psplib"])
def test_an_export_that_is_wrong_is_not_left(data, tmp_path, monkeypatch, form):
    """The check is of the file as written, and not of what was meant."""
    entry = select_one("psplib/j10mm/j102_2")
    held = shelf.lines_in(shelf.own_files(entry.home))[entry.short_digest]
    record = records.NewRecord(entry, shelf.best_schedule_line(held, "min"), None)
    (path,) = records.export_records([record], form, tmp_path, "Ann")
    assert benchkit.validate(path, entry.id)["schedules"][0]["objective"] == 20
    earlier = path.read_bytes()
    write = records.EXPORTS[form]
    monkeypatch.setitem(records.EXPORTS, form, lambda *given: write(*given).replace("20", "19"))
    with pytest.raises(BenchkitError, match="fails against its original"):
        records.export_records([record], form, tmp_path, "Ann")
    assert path.read_bytes() == earlier

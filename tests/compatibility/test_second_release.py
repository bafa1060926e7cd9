"""The formats that the second release added. The files in `second-release` never change."""

import json
import shutil
from pathlib import Path

import pytest

import benchkit

HERE = Path(__file__).parent


@pytest.fixture(autouse=True)
def _in_a_copy(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(HERE / "second-release", tmp_path / "copy"))
    monkeypatch.setenv("BENCHKIT_HOME", str(tmp_path / "copy" / "store"))


def test_a_pack_keeps_its_bounds_schedules_and_proofs():
    """Packs are published beside papers, and their authors may be out of reach."""
    assert benchkit.collection.add("pack.zip") == [{"id": "old/small", "instances": 4}]
    listed = benchkit.list_instances("old")
    assert listed["certified_bound"].tolist() == [466, 514, 490, 347]
    assert set(listed["status"]) == {"closed"}
    assert benchkit.best_known("old/small/taillard_1", reference="old").upper_bound == 900
    audit = benchkit.certificate.audit("old")
    assert (audit["passed"], audit["schedules"], audit["proofs"]) == (True, 4, 4)


def test_a_store_keeps_its_collection_certificates_and_campaign():
    """The campaign knows what it has tried, so it repeats nothing."""
    assert benchkit.list_instances("bare")["certified_bound"].tolist() == [466, 519, 490, 354]
    assert benchkit.certificate.check("store/certificates/bare/small.tsv")["schedules"] == 4
    assert benchkit.certificate.campaign("bare", plan="campaign.toml")["tries"] == 0


def test_a_tuning_folder_opens_and_keeps_its_split():
    """A new split would put instances that the search has seen into the test part."""
    before = json.loads(Path("tuned/tuning.json").read_text())
    assert benchkit.validate("tuned/test", "bare")["feasible"] == 2
    benchkit.tune("bare", "iterated-greedy", "removed=1..3", "tuned", trials=1, schedules=5, jobs=1)
    after = json.loads(Path("tuned/tuning.json").read_text())
    assert (after["train"], after["test"]) == (before["train"], before["test"])

"""Whole submissions, and certificates of records."""

import json
import shutil

import pandas as pd
import pytest

import benchkit
from benchkit import Permutation
from tests.support import samples, unruly
from tests.support.build import benchkit_command

SHOPS = "taillard/flowshop/ta00[1-6]"
IN_ORDER = " ".join(map(str, range(20)))


@pytest.fixture
def submission(tmp_path):
    (folder := tmp_path / "submission").mkdir()
    files = {
        "ta001.txt": IN_ORDER,
        "second_try_ta001_seed2.sol": "makespan: 1278\n" + IN_ORDER,
        "ta002.txt": IN_ORDER.replace("19", "18"),
        "ta003.csv": "activity,start\n1.1,0.5\n",
        "any name.json": json.dumps(
            {"instance": "ta004", "status": "optimal", "permutation": list(range(20))}
        ),
        "ta005.json": "{broken",
        "ta999.txt": IN_ORDER,
        "README.md": "Our results",
    }
    for name, text in files.items():
        (folder / name).write_text(text)
    return folder


@pytest.mark.parametrize("zipped", [False, True])
def test_one_bad_entry_does_not_stop_the_rest(submission, zipped):
    """A referee wants all faults of a submission at once."""
    path = shutil.make_archive(submission, "zip", submission) if zipped else submission
    outcome = benchkit.validate(path, SHOPS)
    assert (
        outcome["feasible"],
        outcome["rejected"],
        outcome["false_claims"],
        outcome["worse"],
    ) == (3, 4, 2, 3)
    assert (outcome["missing"], outcome["doubled"]) == (
        ["taillard/flowshop/ta006"],
        ["taillard/flowshop/ta001"],
    )
    assert outcome["unknown"] == ["ta999.txt"]
    said = " ".join(f"{entry['reason']} {entry['audit']}" for entry in outcome["schedules"])
    for part in (
        "objective 1278, but it is 1448",
        "has job 19 2 times",
        "'0.5' is not a whole",
        "is optimal, but a checked schedule has 1293",
    ):
        assert part in said


def test_the_command_writes_parquet_and_html(submission, tmp_path):
    """Both must count the same outcomes, missing instances included."""
    done = benchkit_command(
        "validate", submission, "--set", SHOPS, "-o", tmp_path / "out", status=1
    )
    assert (
        "3 feasible, 4 rejected" in done.stdout
        and "3 feasible" in (tmp_path / "out/validation.html").read_text()
    )
    outcomes = (
        pd.read_parquet(tmp_path / "out/validation.parquet")["outcome"].value_counts().to_dict()
    )
    assert outcomes == {"feasible": 3, "unreadable": 2, "infeasible": 1, "unknown": 1, "missing": 1}


def test_a_run_folder_is_checked_afresh(tmp_path):
    """Its stored values are only claims once it has left our hands."""
    runs = benchkit.run(SHOPS, f"{unruly.__file__}:in_order", tmp_path, seeds=2)
    outcome = benchkit.validate(tmp_path, SHOPS)
    assert (outcome["feasible"], outcome["false_claims"], outcome["doubled"]) == (12, 0, [])
    benchkit.write_schedule(
        Permutation(range(19, -1, -1)),
        benchkit.load(runs["instance"][0]),
        tmp_path / runs["schedule"][0],
    )
    assert benchkit.validate(tmp_path, SHOPS)["false_claims"] == 1


def test_claims_without_a_schedule_are_held_against_the_bounds(tmp_path):
    """A bound cannot be checked, but it can be refuted."""
    rows = [
        "1;lower bound;1279;0",
        "2;optimal;1359;0",
        "3;heuristic;1000;0",
        "4;infeasible;0;0",
        "5;heuristic;x;0",
        "121;optimal;1;0",
    ]
    (tmp_path / "ghent.csv").write_text("\n".join(["# Author(s);;", "ID;Type;Value;Time", *rows]))
    outcome = benchkit.validate(tmp_path / "ghent.csv", SHOPS)
    assert [claim["audit"] is not None for claim in outcome["claims"]] == [True, False, True, True]
    assert [entry["outcome"] for entry in outcome["schedules"]] == ["unreadable", "unknown"]


def certify(tmp_path, instance, schedule_text, name, reference="published"):
    (tmp_path / name).write_text(schedule_text)
    options = ("--set", instance, "--reference", reference, "-o", tmp_path / "out")
    benchkit_command("validate", tmp_path / name, *options)
    (certificate,) = (tmp_path / "out/certificates").iterdir()
    return certificate


def test_a_record_is_certified_rechecked_and_joins_the_bounds(tmp_path, empty_store):
    """A certificate is worth something only if any change to it fails."""
    (tmp_path / "own.mm").write_text(samples.MMLIB)
    certificate = certify(
        tmp_path, tmp_path / "own.mm", "activity,mode,start\n2,2,0\n3,1,0\n", "own.csv"
    )
    assert "holds, objective 5" in benchkit_command("certificate", "add", certificate).stdout
    known = benchkit.best_known(tmp_path / "own.mm").upper
    assert (known.value, known.checked) == (5, True)
    benchkit_command(
        "certificate", "export", certificate, "--to", "ghent", "-o", tmp_path / "ghent.csv"
    )
    assert (tmp_path / "ghent.csv").read_text().endswith("own;heuristic;5;0;2;1;0;0;0;5\n")
    assert benchkit.validate(tmp_path / "ghent.csv", tmp_path / "own.mm")["equal"] == 1
    genuine = certificate.read_text()
    for old, new in (
        ('"objective": 5', '"objective": 4'),
        ('"capacity": 8', '"capacity": 9'),
        ("[0, 0, 0, 5]", "[0, 0, 0, 4]"),
        ('"instance": "own.mm"', '"instance": "psplib/j30/j301_1"'),
    ):
        assert old in genuine
        certificate.write_text(genuine.replace(old, new))
        assert (
            "does not hold" in benchkit_command("certificate", "add", certificate, status=1).stdout
        )


def test_psplibs_form_out_and_in(data, tmp_path):
    """A record that is sent to PSPLIB must be the schedule that was checked."""
    name = "psplib/r1mm/r164_10"
    run = benchkit.run(name, "cpsat", tmp_path / "run").iloc[0]
    certificate = certify(
        tmp_path, name, (tmp_path / "run" / run["schedule"]).read_text(), "plan.json", "1900"
    )
    form = benchkit_command("certificate", "export", certificate, "--to", "psplib").stdout
    assert form.startswith(
        "Instance Set    :r1\nType            :mm\nParameter Number:64\n"
        "Instance Number :10\nMakespan        :"
    )
    (tmp_path / "forms.txt").write_text(form + form.replace(":mm", ":sm"))
    outcome = benchkit.validate(tmp_path / "forms.txt", "psplib/r1mm")
    assert [(e["outcome"], e["objective"], e["claimed"]) for e in outcome["schedules"]] == [
        ("feasible", run["objective"], run["objective"]),
        ("unknown", None, None),
    ]

"""A paper's table is matched with schedules by solver and by statistic."""

import json
import re
from pathlib import Path

import pytest

import benchkit
from benchkit import InputError, Shop
from tests.support.build import benchkit_command

SHOP = Shop.from_matrix([[6, 1], [2, 5], [3, 4]], name="js1")
ORDERS = {12: "2 3 1", 13: "3 2 1", 15: "2 1 3", 17: "1 2 3"}
SOLVERS = """
import benchkit

def good(shop):
    return benchkit.Permutation([1, 2, 0])

def min_slack(shop, run):
    with open(__file__ + ".calls", "a+") as calls:
        calls.write("x")
        call = calls.tell()
    return benchkit.Permutation([[2, 1, 0], [0, 1, 2], [0, 1, 2]][call % 3])
"""


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    """`good` has 12 in all three runs. `min_slack` has 13, 17 and 17, with the mean 15.67."""
    root = tmp_path_factory.mktemp("paper")
    benchkit.write_instance(SHOP, root / "js1.json")
    (root / "mine.py").write_text(SOLVERS)
    specs = [f"{root / 'mine.py'}:{name}" for name in ("good", "min_slack")]
    runs = benchkit.run(root / "js1.json", specs, root / "out", seeds=3, jobs=1)
    assert sorted(runs["objective"]) == [12, 12, 12, 13, 17, 17]
    for path, value in {"sent/GA/js1": 15, "sent/GA-LS/js1": 12, "flat/js1_ts": 13}.items():
        (root / path).parent.mkdir(parents=True, exist_ok=True)
        (root / f"{path}.txt").write_text(f"order: {ORDERS[value]}")
    (root / "flat/js1_sa.txt").write_text(f"order: {ORDERS[17]}")
    return root


def verdicts(root, submission, text, **options):
    (root / "table.txt").write_text(text)
    options = {f"claims_{key}": value for key, value in options.items()}
    found = benchkit.validate(
        root / submission, root / "js1.json", claims=root / "table.txt", **options
    )
    return [row["verdict"] for row in found["table"]["rows"]]


@pytest.mark.parametrize(
    ("submission", "heading", "true", "false"),
    [
        ("out", "good", 12, 13),
        ("out", "min_slack", 17, 12),
        ("out", "min_slack", 15.67, 15.5),
        ("out", "min_slack best", 13, 17),
        ("out", "min_slack (mean)", 15.7, 13),
        ("out", "min_slack avg", 16, 15.66),
        ("out", "min_slack worst", 17, 13),
        ("out", "min_slack median", 17, 15.67),
        ("out", "makespan", 13, 14),
        ("sent", "GA", 15, 12),
        ("sent", "GA LS", 12, 15),
        ("flat", "TS best", 13, 17),
        ("flat", "SA", 17, 13),
    ],
)
def test_a_column_is_about_its_solver_and_its_statistic(root, submission, heading, true, false):
    """Another solver's schedule, or another of the solver's runs, once confirmed any value."""
    table = f"instance,{heading}\njs1,{true}\njs1,{false}\n"
    assert verdicts(root, submission, table) == ["confirmed", "false"]


def test_rows_name_their_solver(root):
    """A solver that has no schedules gets no verdict from those of the others."""
    table = "instance,method,makespan\njs1,good,12\njs1,min_slack,12\njs1,theirs,12\n"
    assert verdicts(root, "out", table) == ["confirmed", "false", "without a schedule"]
    assert verdicts(root, "out", table, solver="min_slack") == ["false"]


@pytest.mark.parametrize(
    "table",
    [
        ",good,,min_slack,\ninstance,Best,Avg,Best,Avg\njs1,12,12,12,15.67\n",
        "& \\multicolumn{2}{c}{good} & \\multicolumn{2}{c}{min\\_slack} \\\\\n"
        "Instance & Best & Avg & Best & Avg \\\\\njs1 & 12 & 12 & 12 & 15.67 \\\\\n",
    ],
)
def test_a_solver_stands_above_its_columns(root, table):
    """This is how most papers print several statistics."""
    found = [verdicts(root, "out", table, column=number) for number in "2345"]
    assert found == [["confirmed"], ["confirmed"], ["false"], ["confirmed"]]


@pytest.mark.parametrize(
    ("submission", "table"),
    [
        ("out", "instance,Ours\njs1,12\n"),
        ("out", "instance,Best,Best\njs1,12,13\n"),
        ("sent/GA", "instance,TS,GA\njs1,15,15\n"),
    ],
)
def test_the_user_is_asked_whose_values_they_are(root, submission, table):
    """A guess could confirm one solver's column with another's schedules."""
    with pytest.raises(InputError, match="--claims-solver"):
        verdicts(root, submission, table, column="2")


def test_the_user_can_say_what_the_heading_does_not(root):
    """A paper's name for a method is seldom the label of its runs."""
    table = "instance,Ours\njs1,17\n"
    assert verdicts(root, "out", table, solver="min_slack") == ["confirmed"]
    assert verdicts(root, "out", table, solver="min_slack", statistic="best") == ["false"]
    with pytest.raises(InputError, match="unknown solver 'other'"):
        verdicts(root, "out", table, solver="other")


def test_one_schedule_says_nothing_about_a_mean(root):
    """Authors send their best schedule only. A mean below the lower bound is false all the same."""
    found = verdicts(root, "sent/GA-LS", "instance,Avg\njs1,13.4\njs1,12\njs1,3.5\n")
    assert found == ["without a schedule", "confirmed", "false"]


@pytest.mark.parametrize("format", ["latex", "markdown", "csv"])
def test_our_own_table_is_true_of_its_runs(root, format):
    """It has means over seeds, rounded."""
    table = benchkit.compare(root / "out").table("instances", format)
    for label in benchkit.compare(root / "out").runs["solver"].unique():
        assert verdicts(root, "out", table, column=label) == ["confirmed"]


def test_the_page_has_every_violation_each_path_and_one_count(tmp_path, monkeypatch):
    """An author must be able to mend a submission from the page alone."""
    monkeypatch.chdir(tmp_path)
    shop = Shop.from_matrix([[1, 1]] * 30, name="s2")
    benchkit.write_instance(shop, "s2.json")
    for folder, text in {
        "one": json.dumps({"starts": [0] * 60}),
        "two": json.dumps({"permutation": [*range(1, 31)], "objective": 5}),
    }.items():
        Path("sent", folder).mkdir(parents=True)
        Path("sent", folder, "s2.txt").write_text(text)
    Path("table.csv").write_text("instance,makespan\ns2,32\n")
    benchkit_command(
        "validate", "sent", "--set", "s2.json", "--claims", "table.csv", "-o", "p.html", status=1
    )
    page = Path("p.html").read_text()
    violations = benchkit.check_schedule(shop, [0] * 60).violations
    assert len(violations) > 30
    assert all(
        f"<td>{one.message}</td>" in re.sub(r"<td[^>]*>", "<td>", page) for one in violations
    )
    assert "sent/one/s2.txt" in page
    assert set(re.findall(r"\d+ false", page)) == {"2 false"}

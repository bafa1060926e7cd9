"""Submissions as they arrive, and a paper's table held against them."""

import json

import pytest

import benchkit
from benchkit import InputError
from tests.support.build import benchkit_command

SHOPS = "taillard/flowshop/ta00[1-4]"
IN_ORDER = " ".join(map(str, range(1, 21)))
VALUES = [1448, 1545, 1597]  # of ta001 to ta003, with the jobs in order


def objectives(outcome):
    return sorted(entry["objective"] for entry in outcome["schedules"])


@pytest.fixture
def sent(tmp_path):
    (folder := tmp_path / "sent").mkdir()
    for name in ("ta001_sol.txt", "TA002.solution.txt", "result-ta003.txt"):
        (folder / name).write_text(IN_ORDER)
    return folder


def test_names_as_people_give_them_are_matched_and_litter_is_no_entry(sent):
    """A file manager's droppings must not get a submission rejected."""
    (sent / "Thumbs.db").write_bytes(b"\xd0\xcf\x11\xe0\0\0")
    (sent / "._ta001_sol.txt").write_bytes(b"\0\x05\x16\x07")
    (sent / "desktop.ini").write_text("[.ShellClassInfo]")
    outcome = benchkit.validate(sent, SHOPS)
    assert (objectives(outcome), outcome["rejected"]) == (VALUES, 0)


@pytest.mark.parametrize(
    "text",
    [
        "instance,makespan,permutation\n"
        + "".join(f"ta00{n},{value},{IN_ORDER}\n" for n, value in enumerate(VALUES, 1)),
        "instance,makespan,permutation\n,-,\n"
        + "".join(f"ta00{n},{value},{IN_ORDER}\n" for n, value in enumerate(VALUES, 1))
        + "Total,4590,\n",
        json.dumps({f"ta00{n}": {"permutation": list(range(20))} for n in (1, 2, 3)}),
        json.dumps([{"instance": f"ta00{n}", "sequence": list(range(20))} for n in (1, 2, 3)]),
    ],
)
def test_one_file_may_hold_a_schedule_an_instance(tmp_path, text):
    """Experiment scripts write one table of results, not a file a run."""
    (tmp_path / "results.txt").write_text(text)
    outcome = benchkit.validate(tmp_path / "results.txt", SHOPS)
    assert (objectives(outcome), outcome["false_claims"], outcome["rejected"]) == (VALUES, 0, 0)


def test_ghent_rows_need_no_header_and_may_name_files(tmp_path):
    """The form is filled in by hand, with indents and file names for ids."""
    (tmp_path / "set").mkdir()
    (tmp_path / "set/pat7.rcp").write_text("4 1\n3\n0 0 2 2 3\n2 2 1 4\n3 2 1 4\n0 0 0\n")
    rows = "  pat7.rcp;heuristic;5;0.1;0;0;2;5\n\tpat7.rcp;lower bound;6;0.1\n"
    (tmp_path / "sent.csv").write_text(rows)
    outcome = benchkit.validate(tmp_path / "sent.csv", tmp_path / "set")
    assert (objectives(outcome), outcome["false_claims"]) == ([5], 1)


TABLES = {
    "csv": "Instance;LB;Ours;Time (s)\nta001;1232;1448;0,5\nta002;1290;1540;1\nta004;1268;1300;2\n",
    "markdown": "| instance | makespan |\n|---|--:|\n| ta001 | **1448** |\n| ta002 | 1540 |\n"
    "| ta004 | 1300 |\n| Average | 1429.3 |\n",
    "latex": "\\begin{tabular}{lrr}\n\\toprule\nInstance & Time & Best \\\\ \\midrule\n"
    "ta001 & 0.5 & \\textbf{1448}$^*$ \\\\\nta002 & 1.0 & 1540 \\\\\nta004 & 2.0 & 1300 \\\\\n"
    "\\bottomrule\n\\end{tabular}\n",
    "units": "instance,LB,makespan\n-,-,-\nta001,1,1448\nta002,1,1540\nta004,1,1300\n",
    "bare": "ta001 1448\nta002 1540\nta004 1300\n",
}


@pytest.mark.parametrize("form", TABLES)
def test_each_claim_is_confirmed_false_or_without_a_schedule(sent, tmp_path, form):
    """A table is copied from the paper in whatever form the referee has it."""
    (tmp_path / "table.txt").write_text(TABLES[form])
    table = benchkit.validate(sent, SHOPS, claims=tmp_path / "table.txt")["table"]
    assert (table["confirmed"], table["false"], table["without_schedule"]) == (1, 1, 1)


def test_a_table_of_several_methods_is_not_guessed_at(sent, tmp_path):
    """Holding a rival's column against the schedules would call true claims false."""
    (tmp_path / "table.csv").write_text("instance,GA,TS\nta001,1500,1448\nta002,1600,1545\n")
    with pytest.raises(InputError, match="--claims-column"):
        benchkit.validate(sent, SHOPS, claims=tmp_path / "table.csv")
    outcome = benchkit.validate(sent, SHOPS, claims=tmp_path / "table.csv", claims_column="TS")
    assert outcome["table"]["confirmed"] == 2


def test_the_verdict_is_one_page_in_which_names_stay_text(sent, tmp_path):
    """A referee attaches it to the review, and the names in it come from a stranger."""
    (sent / "<img src=x> ta004.txt").write_text("1 2 3")
    (tmp_path / "table.csv").write_text(TABLES["csv"])
    options = ("--set", SHOPS, "--claims", tmp_path / "table.csv", "-o", tmp_path / "verdict.html")
    benchkit_command("validate", sent, *options, status=1)
    page = (tmp_path / "verdict.html").read_text()
    assert "&lt;img src=x&gt;" in page
    assert "<img" not in page
    assert "1540" in page.replace(",", "")


@pytest.mark.parametrize("heading", ["Name", "ID", "Model name"])
def test_a_table_of_schedules_may_head_its_instances_as_other_tables_do(tmp_path, heading):
    """With any heading but "instance", it was passed over as a table of values."""
    order = " ".join(map(str, range(1, 21)))
    (tmp_path / "best.csv").write_text(
        f"{heading};n;Permutation\nTa001;20;{order}\nTa002;20;{order}\n"
    )
    done = benchkit_command("validate", tmp_path / "best.csv", "--set=taillard/flowshop", "--json")
    assert json.loads(done.stdout)["feasible"] == 2

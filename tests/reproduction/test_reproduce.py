"""Every verdict, from a table of the user's own; and the bundled tables."""

import json
from pathlib import Path

import pandas as pd
import pytest

from benchkit import InputError, best_known, load_set
from benchkit.harness.plan.experiment import experiment_of
from benchkit.reproduction.experiments import Options, carry_out
from benchkit.reproduction.published import bundled_tables, find_table
from benchkit.reproduction.records import needs_spread
from benchkit.reproduction.reproducing import reproduce_table
from tests.support.build import benchkit_command
from tests.support.trials import function

HEAD = """
title = "<b>Ours</b>"
citation = "Our own paper"
quick = "One instance."
{}
[defaults]
measure = "objective"
tolerance = 1
reason = "Rounding."

[experiments.first]
instances = "taillard/flowshop/ta00[12]"
solvers = ["neh"]
quick = {{ every = 2 }}
"""
# NEH gives 1286 and 1365; the optima are 1278 and 1359.
ROWS = {
    "reproduced": "printed = 1326.5",
    "improved": 'printed = 1400, better = "lower"',
    "differs": 'printed = 1300, better = "lower"',
    "not comparable": 'printed = 1, not_comparable = "Other data."',
}


def table(folder, *rows):
    listed = ", ".join(f'{{ label = "row", {row} }}' for row in rows)
    (folder / "own.toml").write_text(HEAD.format(f"rows = [{listed}]"))
    return str(folder / "own.toml")


def test_each_verdict_and_the_exit_status(tmp_path):
    """Scripts rely on the status, and a table's title must stay text in the page."""
    done = benchkit_command(
        "reproduce", table(tmp_path, *ROWS.values()), "-o", tmp_path, "--json", status=1
    )
    found = json.loads(done.stdout)
    assert [(row["verdict"], row["measured"]) for row in found["rows"]] == [
        (verdict, 1325.5) for verdict in ROWS
    ]
    assert found["verdict"] == "differs"
    assert "<b>Ours" not in (tmp_path / "reproduction.html").read_text()


def test_quick_never_claims_the_table(tmp_path):
    """A subset may hit the printed figure by chance."""
    result = reproduce_table(find_table(table(tmp_path, "printed = 1286")), tmp_path, True, 1, None)
    assert (result.verdict, result.rows[0].measured.value) == ("not comparable", 1286)


def test_measures_and_findings(tmp_path):
    """Each measure is held against NEH's known values and the optima."""
    rows = [
        'printed = 0, measure = "deviation", finding = "below"',
        'printed = 2, measure = "count", of = ["solved"]',
        'printed = 0, measure = "share", of = ["best-known", "optimal"]',
    ]
    result = reproduce_table(find_table(table(tmp_path, *rows)), tmp_path, False, 1, None)
    assert [row.measured.value for row in result.rows] == pytest.approx(
        [50 * (8 / 1278 + 6 / 1359), 2, 0]
    )
    assert [row.verdict for row in result.rows] == ["differs", "reproduced", "reproduced"]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ('printed = 1, reason = ""', r"rows\[0\]: give a tolerance and its reason"),
        ('printed = 1, experiment = "frist"', "did you mean 'first'"),
        ("printed = 1, tolerence = 2", "did you mean 'tolerance'"),
    ],
)
def test_a_faulty_table_is_refused_before_anything_runs(tmp_path, row, cause):
    """Its experiments may take days."""
    with pytest.raises(InputError, match=cause):
        find_table(table(tmp_path, row))


@pytest.mark.parametrize("name", bundled_tables())
def test_a_bundled_table_names_only_its_own_solvers(name):
    """Most tables cost too much to run here, so a wrong label would show only to a user."""
    published = find_table(name)
    for row in published.rows:
        if row.solver:
            for key in filter(None, (row.experiment, needs_spread(row) and row.spread_from)):
                specs = experiment_of(published.experiments[key], str(published.path.parent))
                assert {row.solver, *row.minus} <= {one.label or one.name for one in specs.solvers}
    assert published.cost != "not stated"


@pytest.mark.parametrize(
    ("name", "verdict"), [("flowtime-ff", "partly reproduced"), ("psplib-best-known", "superseded")]
)
def test_real_tables(data, tmp_path, name, verdict):
    """The cheapest two go the whole way, from the mirror to the verdict."""
    assert reproduce_table(find_table(name), tmp_path, False, 1, None).verdict == verdict


def test_a_problem_that_a_set_lists_twice_counts_twice(tmp_path):
    """Papers count files, while the harness runs each digest once."""
    path = Path(table(tmp_path, 'printed = 2, measure = "count", of = ["zero"]'))
    duplicates = "literature/pick-up-a/c5_a[01]_i6_g1"
    text = path.read_text().replace("taillard/flowshop/ta00[12]", duplicates)
    path.write_text(text.replace('"neh"', '"beam-search"'))
    assert len({project.digest for project in load_set(duplicates).values()}) == 1
    result = reproduce_table(find_table(str(path)), tmp_path, False, 1, None)
    assert result.rows[0].measured.value == 2


@pytest.mark.parametrize(
    ("limit", "verdict"), [("time_limit = 0.5", "not comparable"), ("schedules = 1", "differs")]
)
def test_a_disturbed_run_refutes_nothing_where_the_clock_matters(tmp_path, limit, verdict):
    """A table once differed only because the machine was busy."""
    body = """
        run.report(benchkit.Permutation(range(20)))
        pid = os.getpid()
        subprocess.run(f"kill -STOP {pid}; sleep 0.6; kill -CONT {pid}", shell=True)
    """
    function(tmp_path, "solve", body)
    path = Path(table(tmp_path, "printed = 1300"))
    path.write_text(path.read_text().replace('["neh"]', f'["solve.py:solve"]\n{limit}'))
    result = reproduce_table(find_table(str(path)), tmp_path / "out", False, 1, None)
    runs = pd.read_parquet(tmp_path / "out/first/runs.parquet")
    assert runs["disturbed"].str.startswith("suspended").tolist() == [True, True]
    assert (result.verdict, result.rows[0].verdict) == (verdict, verdict)


def test_a_table_is_measured_against_published_values_alone(data, tmp_path):
    """Or its figures would move with every campaign for certificates."""
    name = "orlib/flowshop/car1"
    path = tmp_path / "ours.toml"
    path.write_text(
        HEAD.format('format_version = 1\nrows = [{ label = "a", printed = 1 }]').replace(
            "taillard/flowshop/ta00[12]", name
        )
    )
    done = carry_out(find_table(str(path)), "first", Options(), tmp_path)
    assert best_known(name).certified
    assert done.runs["best_known"].isna().tolist() == [True]

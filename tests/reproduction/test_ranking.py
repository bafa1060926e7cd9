"""A user's solver among the printed methods; and records, with their measured tolerances."""

import json

import pytest

from benchkit import InputError
from benchkit.reproduction.experiments import Options
from benchkit.reproduction.published import find_table
from benchkit.reproduction.ranking import rank_solvers
from benchkit.reproduction.reproducing import reproduce_with
from tests.support.build import benchkit_command
from tests.support.trials import function

# NEH gives 1286 and 1365.
TABLE = """
title = "Ours"
citation = "Our own paper"
rows = [{ label = "NEH", printed = 1325.5, measure = "objective", tolerance = 0, reason = "Same." }]

[experiments.first]
instances = "taillard/flowshop/ta00[12]"
solvers = ["neh"]
"""
COLUMNS = """
[[columns]]
label = "mean"
measure = "objective"
printed = { "A & B" = 1400, "C" = 1325.5, "D" = 1320 }

[[columns]]
label = "over NEH"
measure = "deviation"
against = "neh"
printed = { "C" = 0.5 }
"""


def table(folder, text):
    (folder / "own.toml").write_text(text)
    return find_table(str(folder / "own.toml"))


def test_a_solver_is_ranked_and_its_table_is_ready_for_a_paper(tmp_path):
    """A tie shares the better rank, and a deviation from another solver needs its runs too."""
    function(tmp_path, "solve", "return benchkit.Permutation(range(20))")
    path = table(tmp_path, TABLE + COLUMNS).path
    arguments = ("-s", "neh", "-s", f"{tmp_path}/solve.py:solve", "-j", "1", "--json")
    found = json.loads(benchkit_command("reproduce", path, "-o", tmp_path, *arguments).stdout)
    assert [row["rank"] for row in found["rows"]] == [2, 1, 4, 2]
    assert [row["measured"] for row in found["rows"][:2]] == [1325.5, 0]
    assert r"A \& B & 1400.0 & " in (tmp_path / "ranking.tex").read_text()


def test_the_best_of_the_runs_means_the_tables_methods_and_no_other_solver(tmp_path):
    """Alone, any solver was 0% from the best and had rank 1; a second one then changed that."""
    function(tmp_path, "solve", "return benchkit.Permutation(range(20))")
    column = '[[columns]]\nlabel = "c"\nmeasure = "deviation"\nagainst = "best-of-run"\n'
    published = table(tmp_path, TABLE + column + "printed = { C = 0.5 }")
    for others in ([], ["neh", "nehd"]):
        solvers = [f"{tmp_path}/solve.py:solve", *others]
        row = rank_solvers(published, solvers, Options(tmp_path, jobs=1)).to_json()["rows"][0]
        assert row["rank"] == 2
        assert row["measured"] == pytest.approx(50 * (1448 / 1286 + 1545 / 1365) - 100)


@pytest.mark.parametrize(
    ("body", "why"),
    [
        ("return None", "no figure for 2 of 2"),
        ("run.count(9); return benchkit.Permutation(range(20))", "more schedules"),
    ],
)
def test_no_rank_outside_the_protocol(tmp_path, body, why):
    """A table without columns ranks by its rows, but not a solver that skips or overspends."""
    function(tmp_path, "solve", body)
    published = table(tmp_path, TABLE + "schedules = 1")
    ranking = rank_solvers(published, [f"{tmp_path}/solve.py:solve"], Options(tmp_path, jobs=1))
    assert ranking.verdict == "not comparable"
    assert why in ranking.to_json()["rows"][0]["reason"]


def test_a_recorded_spread_holds_until_the_row_is_edited(tmp_path):
    """A solver that turns noisy must not widen its own tolerance."""
    text = TABLE.replace('tolerance = 0, reason = "Same."', 'spread = "seeds"')
    text = text.replace('["neh"]', '["solve.py:solve"]\nseeds = 3\nschedules = 1')
    options = Options(tmp_path, jobs=1)
    function(tmp_path, "solve", "return benchkit.Permutation(range(20))")
    assert reproduce_with(table(tmp_path, text), options, record=True).rows[0].tolerance == 0
    shuffled = "return benchkit.Permutation(benchkit.Draws(run.seed).shuffled(range(20)))"
    function(tmp_path, "solve", shuffled)
    assert reproduce_with(table(tmp_path, text), options).rows[0].tolerance == 0
    edited = table(tmp_path, text.replace("seeds = 3", "seeds = 4"))
    assert reproduce_with(edited, options).rows[0].tolerance > 10
    (tmp_path / "own.measured.json").write_text("[]")
    with pytest.raises(InputError, match="no record of a table"):
        reproduce_with(edited, options)


def test_a_logged_figure_under_a_shorter_limit(tmp_path):
    """The last figure in the log counts, and the solver sees the limit that was asked for."""
    function(tmp_path, "solve", 'print("1 steps"); print(f"{run.time_limit} steps")')
    text = TABLE.replace('"objective"', '"logged", logged = "steps"')
    text = text.replace('["neh"]', '["solve.py:solve"]\ntime_limit = "n*m"')
    result = reproduce_with(table(tmp_path, text), Options(tmp_path, jobs=1, cpu_limit=7))
    assert (result.rows[0].measured.value, result.verdict) == (7, "not comparable")

"""The three ways to plug in, budgets and experiment files."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import benchkit
from benchkit import InputError
from benchkit.harness.conformance import conformance
from benchkit.harness.plan.budget import bytes_of, seconds_of
from tests.support import unruly
from tests.support.build import benchkit_command
from tests.support.trials import function, trial

EXAMPLES = Path(__file__).parents[2] / "solvers/examples"
TA001 = "taillard/flowshop/ta001"


@pytest.mark.parametrize(
    "spec", ["shortest_first.py:solve", "program/solver.toml", "package/random_orders.py:solve"]
)
def test_the_examples_conform(spec):
    """People begin by copying these."""
    assert {finding.outcome for finding in conformance(f"{EXAMPLES}/{spec}")} == {"pass"}


def test_the_conformance_test_finds_an_ignored_feature(tmp_path):
    """A test that passed every solver would tell an author nothing."""
    (tmp_path / "naive.py").write_text(
        "import benchkit\n@benchkit.solver(features=['project', 'makespan', 'release-dates'])\n"
        "def solve(project): return project.modes.duration.cumsum() - project.modes.duration\n"
    )
    failed = [f.test for f in conformance(f"{tmp_path}/naive.py:solve") if f.outcome == "FAIL"]
    assert "a release date" in failed and "a project" not in failed


def test_an_entry_point_is_found_and_a_broken_one_breaks_no_other(tmp_path):
    """Any installed package may bring a solver, and its import may abort the process."""
    shutil.copy(EXAMPLES / "package/random_orders.py", tmp_path)
    (tmp_path / "fatal.py").write_text("import os; os.abort()")
    (info := tmp_path / "extra-1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Name: extra\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(
        "[benchkit.solvers]\nrandom-orders = random_orders:solve\n"
        "absent = nowhere:solve\nfatal = fatal:solve\n"
    )
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    listing = benchkit_command(
        "solvers", "--json", "absent", "fatal", "random-orders", env=environment, status=1
    )
    absent, fatal, working = json.loads(listing.stdout)
    assert "No module named 'nowhere'" in absent["error"] and "SIGABRT" in fatal["error"]
    assert (working["version"], working["options"]) == ("1 (extra 1.0)", ["tries=1000"])


def test_a_program_answers_in_the_numbering_of_its_own_format(data):
    """The program sees only the converted file, whose ids may differ from the source's."""
    runs = benchkit.run("patterson/patterson/pat[12]", EXAMPLES / "program/solver.toml")
    totals = [benchkit.load(name).modes.duration.sum() for name in runs["instance"]]
    assert runs["objective"].tolist() == totals


def test_a_function_and_an_instance_from_python():
    """In a notebook, neither has a file that a worker could load."""
    shop = benchkit.Shop.from_matrix([[3, 2], [1, 4]], name="mine")
    runs = benchkit.run(shop, lambda shop: benchkit.Permutation([1, 0]))
    assert runs[["instance", "objective", "critical_path"]].to_numpy().tolist() == [["mine", 7, 5]]


def test_compiling_is_not_charged(tmp_path):
    """Or the first run of a numba solver would time out, and the second not."""
    (tmp_path / "slow.py").write_text(
        "import time, benchkit\nfrom numba.core.compiler_lock import global_compiler_lock\n"
        "def solve(shop):\n    with global_compiler_lock: time.sleep(3)\n"
        "    return benchkit.Permutation(range(20))\n"
    )
    (run,) = benchkit.run(TA001, f"{tmp_path}/slow.py:solve", time_limit=1).to_dict("records")
    assert (run["status"], run["ended_by"]) == ("feasible", "solver")


def test_an_experiment_file_with_a_grid_and_a_flag_that_wins(tmp_path):
    """A flag that the file silently overrode would mislabel every result."""
    benchkit_command(
        "run", EXAMPLES / "experiment.toml", "--where", "n*m", "-o", tmp_path, status=2
    )
    runs = benchkit.run([EXAMPLES / "experiment.toml", TA001], output=tmp_path / "a")
    assert runs["solver"].unique().tolist() == [
        "neh",
        "sorted:reverse=False",
        "sorted:reverse=True",
    ]
    assert runs[["time_limit", "memory_limit"]].drop_duplicates().to_numpy().tolist() == [[3, 2e9]]
    benchkit_command(
        "run",
        EXAMPLES / "experiment.toml",
        TA001,
        "-s",
        f"{unruly.__file__}:shuffles",
        "--time-limit",
        7,
        "-o",
        tmp_path / "b",
    )
    assert pd.read_parquet(tmp_path / "b/runs.parquet")["time_limit"].tolist() == [7, 7]


def test_budgets():
    """Papers state limits as formulas, and a GB is not a GiB."""
    assert [seconds_of(text, 20, 5) for text in ("n*m/2*0.06", "2min", "max(1, n^2/100)")] == [
        3,
        120,
        4,
    ]
    assert [bytes_of(text) for text in ("2GB", "1.5 GiB", "500m")] == [
        2 * 10**9,
        3 * 2**29,
        5 * 10**8,
    ]


@pytest.mark.parametrize(
    "formula",
    ["print(1)", "n.real", "9**9**9**9", "n/0", "-1", "x*2", "'a'", "(" * 150, "1e999", "min()"],
)
def test_a_formula_is_never_executed(formula):
    """An experiment file may come from someone else."""
    with pytest.raises(InputError, match="the time limit"):
        seconds_of(formula, 20, 5)


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        (f"{unruly.__file__}:shufles", "did you mean 'shuffles'"),
        (f"{unruly.__file__}:shuffles:paus=1", "did you mean 'pause'"),
        (f"{unruly.__file__}:shuffles:pause=x", "needs a number"),
        ("absent.py:solve", "no such file"),
        ("neh:rule", "key=value"),
        ("genetic:population=10,population=20", "given twice"),
    ],
)
def test_a_wrong_spec_is_refused_before_anything_runs(tmp_path, spec, message):
    """A misspelt option must not show only after a night of runs with the default."""
    with pytest.raises(benchkit.BenchkitError, match=message):
        benchkit.run(TA001, spec, tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_numba_has_a_cache_where_the_home_is_read_only(tmp_path, monkeypatch, empty_store):
    """With a read-only install too, as in a container, importing a compiled solver would fail."""
    (tmp_path / "file").touch()
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "file/cache"))
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    before = "import numba\n@numba.njit(cache=True)\ndef double(x): return 2 * x"
    row = trial([function(tmp_path / "own", "solve", "double(1)", before)])["solve"]
    assert row["ended_by"] == "solver" and list(empty_store.rglob("*.nbi"))


def test_a_solver_with_cached_kernels_can_be_moved_and_imported(tmp_path, monkeypatch):
    """numba's cache names the module, and imports it by that name."""
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    before = "import numba\n@numba.njit(cache=True)\ndef double(x): return 2 * x"
    trial([function(tmp_path / "old", "mine", "double(1)", before)])
    moved = (tmp_path / "old").rename(tmp_path / "new")
    code = "import benchkit; benchkit.guard_numba_cache()\n"
    code += "from mine import double; print(double(21), sum(double.stats.cache_hits.values()))"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=moved).split() == [b"42", b"1"]


def test_a_solver_file_does_not_take_the_name_of_a_library(tmp_path):
    solver = function(tmp_path, "colorsys", "import colorsys; colorsys.rgb_to_hsv(0, 0, 0)")
    assert trial([solver])["colorsys"]["ended_by"] == "solver"

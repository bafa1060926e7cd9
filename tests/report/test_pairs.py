"""What a report says about two solvers depends on these two alone."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import benchkit
from benchkit.harness.store.results import RUNS, TRACES
from benchkit.report.comparison_page import comparison_charts
from benchkit.report.findings import Findings, statement
from benchkit.report.inputs.sources import from_frame
from benchkit.report.measures import curves, statistics
from benchkit.report.measures.comparison import REFERENCES, Comparison
from benchkit.report.writing import Report
from tests.report.test_comparison import report_of

RELEASED_RUNS = Path(__file__).parents[1] / "compatibility/version1/run/runs.parquet"


def findings_of(rows, against="best-known"):
    runs = pd.DataFrame(rows).reindex(columns=[*RUNS.names, "source"])
    texts = [field.name for field in RUNS if field.type == "string"]
    runs = runs.astype(dict.fromkeys([*texts, "checked"], object))
    return Findings(Comparison(from_frame(runs, TRACES.empty_table().to_pandas()).runs, against))


def random_runs(random, solvers):
    """Solvers skip instances, fail on some seeds, tie, and prove optima. Some references are 0."""
    rows = []
    qualities = {solver: (random.integers(4), random.choice([0, 0.1, 0.6])) for solver in solvers}
    has_references = random.random() < 0.5
    for number in range(random.integers(3, 25)):
        sense, sign = [("min", 1), ("max", -1)][number % 5 == 4]
        base = int(random.choice([0, 10, 1000]))
        known = base if has_references and random.random() < 0.8 else None
        about = {"instance": f"set/i{number}", "digest": f"d{number}", "sense": sense}
        about |= {"best_known": known, "critical_path": base, "source": "runs"}
        for solver, (quality, failure_rate) in qualities.items():
            for seed in range(random.choice([0, 1, 1, 2]) if number else 1):
                value = base + sign * int(random.integers(3) + quality)
                status = "optimal" if value == base else "feasible"
                if random.random() < failure_rate:
                    value, status = None, random.choice(["unknown", "invalid", "unsupported"])
                outcome = {"solver": solver, "seed": seed, "objective": value, "status": status}
                rows.append(about | outcome)
    return rows


@pytest.mark.parametrize("seed", range(24))
def test_other_solvers_change_a_pair_only_through_the_correction(seed):
    """A third solver once decided which instances counted, and so which of two was best."""
    random = np.random.default_rng(seed)
    rows = random_runs(random, "abcd")
    against = list(REFERENCES)[seed % 4]
    whole = findings_of(rows, against).pairs
    assert [pair.p for pair in whole] == statistics.holm([pair.raw_p for pair in whole])
    for kept in ("ab", "bcd", "cd"):
        fewer = findings_of([row for row in rows[::-1] if row["solver"] in kept], against).pairs
        expected = [pair for pair in whole if {pair.first, pair.second} <= set(kept)]
        assert sorted(map(uncorrected, fewer)) == sorted(map(uncorrected, expected))


def uncorrected(pair):
    pair = pair._replace(p=pair.raw_p)
    return statement(pair), repr(pair)


def test_a_third_solver_that_fails_does_not_pick_the_winner(tmp_path):
    """On the small instances, which alone the exact solver solves, the worse solver leads."""
    values = [(100, 101, 105)] * 10 + [(120, 100, "")] * 30
    rows = [
        [f"i{number}", solver, value, 100]
        for number, own in enumerate(values)
        for solver, value in zip(("a", "b", "exact"), own, strict=True)
    ]
    findings = report_of(tmp_path, rows).findings
    assert findings.headlines()[1].startswith("b (unchecked) is best")
    assert findings.pairs[0][:8] == ("b (unchecked)", "a (unchecked)", 0, 40, 14.75, 30, 0, 10)


def test_a_failure_is_a_loss_and_is_stated_first(tmp_path):
    """Two solvers were called level although one solved only a quarter of the instances."""
    rows = [[f"i{n}", "a", 100 if n < 5 else "", 100] for n in range(20)]
    report = report_of(tmp_path, rows + [[f"i{n}", "b", 100, 100] for n in range(20)])
    first = "b (unchecked) solved more instances: 20 of 20, while a (unchecked) solved 5 of 20."
    assert report.findings.headlines()[0] == first
    assert (report.findings.pairs[0].better, report.findings.pairs[0].p) == (15, 2 / 2**15)
    assert all(first in report.text(form) for form in ("html", "markdown", "latex"))
    assert not any(column == 1 for _, column in report.findings.main_table().bold)


def test_an_unsupported_instance_is_not_attempted():
    """A flow shop heuristic does not lose on a job shop that it was never given."""
    about = {"instance": "set/x", "digest": "x", "seed": 0, "source": "runs"}
    rows = [about | {"solver": "a", "status": "unsupported"}]
    rows.append(about | {"solver": "b", "status": "feasible", "objective": 5})
    assert findings_of(rows).pairs == []


def test_values_are_compared_at_a_reference_of_zero_and_without_noise(tmp_path):
    """5 and 5000 both deviate from 0 by 100%, and single precision turns 1231 into 1230.9999."""
    rows = [["x", "a", 5, 0], ["x", "b", 5000, 0]]
    rows += [["y", "a", 1231, 1231], ["y", "b", 1230.9998779296875, 1231]]
    findings = report_of(tmp_path, rows).findings
    assert findings.pairs[0][5:8] == (1, 1, 0)
    assert findings.summary[["wins", "ties", "records"]].to_numpy().tolist() == [
        [1, 1, 0],
        [0, 1, 0],
    ]


@pytest.mark.parametrize("ours", ["", 100])
@pytest.mark.parametrize("theirs", ["", 90])
def test_a_smaller_imported_table_changes_no_figure_of_another_solver(tmp_path, ours, theirs):
    """It must change neither the instances behind a mean nor the reference."""
    header = "instance,solver,objective,best_known,time,time_limit\n"
    rows = (
        f"i{n},{s},{100 + k * n},{ours},{n + 1},9\n" for n in range(6) for k, s in enumerate("ab")
    )
    (tmp_path / "ours.csv").write_text(header + "".join(rows))
    (tmp_path / "paper.csv").write_text(header + f"i0,p,95,{theirs},1,9\ni1,p,95,{theirs},1,9\n")
    alone, both = (
        Report([tmp_path / "ours.csv", *more]) for more in ([], [tmp_path / "paper.csv"])
    )
    for name in ("a (unchecked)", "b (unchecked)"):
        before, after = (r.findings.summary.loc[name, ["mean", "seconds"]] for r in (alone, both))
        assert before.tolist() == after.tolist()
        assert alone.findings.intervals[name] == both.findings.intervals[name]
    profile = curves.performance_profiles(both.findings.comparison)
    assert profile[profile["solver"] == "p (unchecked)"]["y"].min() == 100
    assert "do not rank" in both.details.par_table().note


def test_under_a_cpu_limit_all_times_are_cpu_times(tmp_path):
    """A run that waited for a busy machine looked as if it had exceeded its limit."""
    runs = pd.read_parquet(RELEASED_RUNS).head(1)
    runs = runs.assign(wall_seconds=8.0, cpu_seconds=2.0, cpu_limit=3.0, time_limit=np.nan)
    runs = runs.assign(best_known=runs["objective"])
    runs.to_parquet(tmp_path / "runs.parquet")
    trace = runs[["run", "instance", "solver", "seed", "objective"]].assign(seconds=4.0)
    trace.to_parquet(tmp_path / "traces.parquet")
    report = Report([tmp_path], is_fresh=True)
    table = report.findings.main_table()
    assert (table.header[-1], table.rows[0][-1]) == ("Mean CPU s", "2.000")
    assert report.details.par_table().rows[0][1:3] == ["100.00", "1.00"]
    assert report.details.anytime.integral.tolist() == pytest.approx([100 / 3])
    assert comparison_charts(report.details)["anytime"]["encoding"]["x"]["title"] == "CPU seconds"
    assert "8.000" in benchkit.compare(tmp_path, time="wall").table()


def test_older_reference_values_are_pointed_out_and_make_no_record(tmp_path):
    """A value that the library has improved on since the run is no longer the best known."""
    benchkit.run("taillard/flowshop/ta001", "neh", tmp_path / "run")
    assert Report([tmp_path / "run"]).evidence.notes == []
    path = Path(shutil.copy(tmp_path / "run/runs.parquet", tmp_path))
    pd.read_parquet(path).assign(best_known=1300.0).to_parquet(path)
    report = Report([path])
    assert "ta001 had 1300, and now has 1278" in report.evidence.notes[0]
    assert report.findings.summary["records"].tolist() == [0]
    assert "0.63% worse" in Report([path], reference="current").findings.headline()
    benchkit.write_site(tmp_path / "site", "taillard/flowshop/ta001", runs=[path])
    for page in ("leaderboard.html", "report.html"):
        assert "0.63% worse" in (tmp_path / "site" / page).read_text()

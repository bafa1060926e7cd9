"""The figures of a report."""

import csv
import io
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import benchkit
from benchkit import InputError
from benchkit.report.measures import curves, statistics
from benchkit.report.writing import Report
from tests.support import unruly


def report_of(tmp_path, rows, header="instance,solver,objective,best_known", **options):
    with (tmp_path / "results.csv").open("w", newline="") as file:
        csv.writer(file).writerows([header.split(","), *rows])
    return Report([tmp_path / "results.csv"], **options)


def test_own_means_stand_beside_common_means_and_solved_counts(tmp_path):
    """A solver that fails on the hard instances would otherwise look the better for it."""
    rows = [
        ["easy", "partial", 118, 100],
        ["hard", "partial", "", 100],
        ["easy", "full", 117, 100],
        ["hard", "full", 160, 100],
    ]
    findings = report_of(tmp_path, rows).findings
    assert findings.summary[["common_mean", "solved", "mean"]].to_numpy().tolist() == [
        [17, 2, 38.5],
        [18, 1, 18],
    ]
    assert findings.headline().startswith("full (unchecked) solved more instances: 2 of 2")
    assert [row[-1] for row in findings.main_table().rows] == ["17.00", "18.00"]


def test_a_reference_of_zero_gives_no_infinity_and_drops_no_row(tmp_path):
    """Many weighted tardiness optima are 0."""
    findings = report_of(
        tmp_path, [["a", "s", 0, 0], ["b", "s", 5000, 0], ["c", "s", 11, 10], ["d", "s", 7, ""]]
    ).findings
    assert findings.common.iloc[:, 0].tolist() == [0, 100, 10]
    assert findings.summary["solved"].tolist() == [4]
    assert "2 have the reference 0" in findings.main_table().note


def test_a_time_out_is_unknown_and_a_maximum_is_respected(tmp_path):
    """A time-out proves no infeasibility, and 90 of a possible 100 is worse, not better."""
    rows = [["a", "s", "inf", 10, "Time-limit", "min"], ["b", "s", 90, 100, "feasible", "max"]]
    summary = report_of(
        tmp_path, rows, "instance,solver,objective,best_known,status,sense"
    ).findings.summary
    assert summary[["unknown", "infeasible", "mean"]].to_numpy().tolist() == [[1, 0, 10]]


def test_the_instance_is_the_unit_not_the_seed(tmp_path):
    """Fifty seeds on two instances are two observations, and must not look significant."""
    rows = [
        [i, s, 100 + (s == "b") * (1 + seed), 100, seed]
        for i in "xy"
        for s in "ab"
        for seed in range(50)
    ]
    (pair,) = report_of(tmp_path, rows, "instance,solver,objective,best_known,seed").findings.pairs
    assert (pair.better, pair.p) == (2, 0.5)


def test_statistics_against_values_worked_by_hand(tmp_path):
    """Papers will quote these, so they are held against the formulas."""
    assert statistics.holm([0.01, 0.04, 0.03]) == pytest.approx([0.03, 0.06, 0.06])
    table = pd.DataFrame({"a": np.zeros(6), "b": np.arange(1.0, 7), "c": np.arange(2.0, 14, 2)})
    assert statistics.friedman(table) == pytest.approx(np.exp(-6))
    rows = [[f"i{i}", s, 100 + value, 100] for s in table for i, value in enumerate(table[s])]
    assert [pair.p for pair in report_of(tmp_path, rows).findings.pairs] == pytest.approx(
        [3 * 2 / 64] * 3
    )
    wide = pd.DataFrame({"a": np.random.default_rng(1).normal(5, 2, 400)})
    low, high = statistics.confidence_interval(wide["a"])
    assert high - low == pytest.approx(2 * 1.96 * wide["a"].std() / 20, rel=0.1)


def test_the_primal_integral(tmp_path):
    """The gap is 100% until the first schedule, and lasts to the time limit."""
    report = report_of(
        tmp_path,
        [["a", "s", 125, 100, 2, 10]],
        "instance,solver,objective,best_known,time,time_limit",
    )
    integral = report.details.anytime.integral
    assert integral.tolist() == pytest.approx([(2 * 100 + 8 * 20) / 10])


def test_budgets_are_never_pooled_and_folders_audit_each_other(tmp_path):
    """A longer run is another entrant, but its schedule still refutes a false optimum."""
    shop = benchkit.Shop.from_matrix([[5, 9, 9], [9, 3, 4], [8, 10, 5], [10, 1, 8]], name="shop")
    benchkit.run(
        shop,
        [f"{unruly.__file__}:{name}" for name in ("in_order", "lies_about_optimality")],
        tmp_path / "a",
        time_limit=5,
    )
    benchkit.run(
        shop,
        [f"{unruly.__file__}:{name}" for name in ("in_order", "good")],
        tmp_path / "b",
        time_limit=9,
    )
    runs = Report([tmp_path / "a", tmp_path / "b"]).evidence.runs
    assert [name.rpartition(":")[2] for name in runs["entrant"]][::2] == [
        "in_order [5 s]",
        "in_order [9 s]",
    ]
    assert (
        runs["status"][1] == "feasible" and "is optimal, but a checked schedule" in runs["audit"][1]
    )


def test_names_stay_text(tmp_path):
    """A solver's name must not become a formula, a LaTeX command or markup."""
    name = "=cmd|x & 50% _a_ \\input{x} <b>"
    report = report_of(tmp_path, [["a", name, 9, 10]])
    assert list(csv.reader(io.StringIO(report.text("csv"))))[1][2:5] == [
        f"'{name} (unchecked)",
        "1",
        "-10",
    ]
    assert (
        r"=cmd\textbar{}x \& 50\% \_a\_ \textbackslash{}input\{x\} \textless{}b\textgreater{}"
        in report.text("latex")
    )
    assert r"=cmd\|x \& 50% \_a\_ \\input{x} \<b\>" in report.text("markdown")


def test_a_doubled_result_is_refused(tmp_path):
    """Averaging the two, or keeping one, would hide a fault in the table."""
    with pytest.raises(InputError, match="line 3: s has a second result"):
        report_of(tmp_path, [["a", "s", 9, 10], ["a", "s", 8, 10]])


def test_the_figures_of_the_pyjobshop_paper(data):
    """A published comparison must come out of its published runs."""
    report = Report(
        [data / "results/pyjobshop-paper-runs.csv"],
        best_known=data / "results/pyjobshop-paper-best-known.csv",
    )
    means = (
        report.findings.comparison.by_factor("set").set_index(["level", "entrant"])["mean"].round(2)
    )
    found = [
        means[problem, f"{solver} (unchecked)"]
        for problem in ("JSP", "RCPSP", "PFSP")
        for solver in ("ortools", "cpoptimizer")
    ]
    assert found == [1.98, 1.80, 0.93, 0.46, 7.49, 2.54]


def headline_of(tmp_path, **values):
    rows = [
        [f"i{number}", solver, value, 100]
        for solver, own in values.items()
        for number, value in enumerate(own)
    ]
    findings = report_of(tmp_path, rows).findings
    return f"{findings.headline()} {findings.significance()}"


@pytest.mark.parametrize(
    ("values", "reason"),
    [
        ({"a": [101, 103], "b": [103, 102]}, "That is not significant"),
        ({"a": [101] * 12, "b": [102] * 12, "c": [101] * 11 + [200]}, "lead over c (unchecked)"),
        ({"a": [101] * 12 + [""], "b": [102] * 13}, "b (unchecked) solved 1 more than a"),
        ({"a": [102] * 20 + [100], "b": [101] * 20 + [200]}, "the test speaks for b"),
        ({"a": [101] * 12, "b": [""] * 3}, "solved 3 more than b"),
    ],
    ids=["chance", "third solver", "solved fewer", "one outlier", "few in common"],
)
def test_no_solver_is_best_without_evidence(tmp_path, values, reason):
    """The headline is what gets quoted, so the lowest mean alone must not earn it."""
    said = headline_of(tmp_path, **values)
    assert "is best" not in said
    assert reason in said


def test_a_clear_lead_is_called_so(tmp_path):
    """Caution must not hide a real difference."""
    assert headline_of(tmp_path, a=[101] * 8, b=[102] * 8).startswith("a (unchecked) is best")


def test_wilcoxon_with_ties_is_exact_and_tries_no_signs(monkeypatch):
    """SciPy's way, every choice of signs, is the definition; it took 16 s for 13 instances."""
    differences = np.array([1.0, 2, -1, 2, 1, 3, -2])
    method = stats.PermutationMethod(n_resamples=np.inf)
    expected = stats.wilcoxon(differences, method=method).pvalue
    untied = np.arange(1.0, 51) * np.resize([1, 1, -1], 50)
    expected_untied = stats.wilcoxon(untied).pvalue
    monkeypatch.delattr(stats, "wilcoxon")
    assert statistics.wilcoxon(np.append(differences, 0)) == pytest.approx(expected)
    assert statistics.wilcoxon(untied) == pytest.approx(expected_untied)
    assert statistics.wilcoxon(np.ones(13)) == 2 / 2**13
    assert statistics.wilcoxon(np.zeros(3)) == 1


def test_a_profile_starts_at_the_wins_and_ties_of_the_table(tmp_path):
    """With one lucky seed as the yardstick, the winner of the table reached 0% nowhere."""
    values = {"steady": [102, 102], "erratic": [100, 110]}
    rows = [
        [instance, solver, value, seed]
        for instance in "xy"
        for solver, own in values.items()
        for seed, value in enumerate(own)
    ]
    comparison = report_of(tmp_path, rows, "instance,solver,objective,seed").findings.comparison
    profiles = curves.performance_profiles(comparison)
    assert comparison.summary["wins"].tolist() == [2, 0]
    assert profiles[profiles["x"] == 0]["y"].tolist() == [100, 0]


TIMED = "instance,solver,objective,best_known,status,time,time_limit,seed"


def test_par_and_time_to_target_against_values_worked_by_hand(tmp_path):
    """An instance with three seeds weighs as one, and a proof after the limit is none."""
    rows = [
        ["x", "s", 100, 100, "optimal", 2, 10, 0],
        ["x", "s", 104, 100, "feasible", 5, 10, 1],
        ["x", "s", 100, 100, "optimal", 11, 10, 2],
        ["y", "s", "", 100, "timeout", 10, 10, 0],
    ]
    details = report_of(tmp_path, rows, TIMED, target=5, par=[3]).details
    table = details.par_table()
    assert dict(zip(table.header[1:], table.rows[0][1:], strict=True)) == {
        "Target %": "33.33",
        "Target PAR-3": f"{((2 + 5 + 30) / 3 + 30) / 2:.2f}",
        "Proof %": "16.67",
        "Proof PAR-3": f"{((2 + 30 + 30) / 3 + 30) / 2:.2f}",
    }
    for percent, steps in ((5, [0, 16.67, 33.33, 50]), (1, [0, 16.67, 33.33])):
        curve = curves.time_to_target(details.progress, percent)
        assert curve["y"].round(2).unique().tolist() == steps


def test_latex_has_labels_and_bold_best_values_and_one_table_can_be_chosen(tmp_path):
    """A paper refers to a table by its label, and needs one at a time."""
    rows = [["x", "a", 99, 100], ["x", "b", 104, 100], ["y", "a", 100, 100], ["y", "b", 100, 100]]
    report = report_of(tmp_path, rows)
    text = report.text("latex")
    assert text.count(r"\label{tab:") == text.count(r"\begin{table}") == 4
    assert r"a (unchecked) & $\mathbf{-0.50}$" in text and "b (unchecked) & 2.00" in text
    chosen = report.text("latex", "instances")
    assert chosen.count(r"\begin{table}") == 1 and r"\label{tab:instances}" in chosen
    assert r"x & 100 & \textbf{99} & 104" in chosen
    assert r"y & 100 & \textbf{100} & \textbf{100}" in chosen
    with pytest.raises(InputError, match="did you mean 'summary'"):
        report.text("latex", "sumary")


def test_disturbed_runs_are_counted_and_an_older_folder_has_none(tmp_path):
    """A busy machine makes a solver look slow, and the reader must be told."""
    released = Path(__file__).parents[1] / "compatibility/version1/run/runs.parquet"
    path = Path(shutil.copy(released, tmp_path))
    assert Report([path]).findings.summary["disturbed"].sum() == 0
    runs = pd.read_parquet(path)
    runs["disturbed"] = ["suspended for 3 s", None, None, None]
    runs.to_parquet(path)
    report = Report([path])
    assert report.findings.validity()[1].endswith("1 disturbed.")
    assert "suspended for 3 s" in report.text("markdown")
    counts = [row["disturbed"] for row in csv.DictReader(io.StringIO(report.text("csv")))]
    assert sorted(filter(None, counts)) == ["0", "1"]


def test_every_table_can_be_made_of_runs_with_no_schedule_and_no_time(tmp_path):
    """The report of a failed experiment is the one that is read most closely."""
    report = report_of(tmp_path, [["x", "a", "", ""], ["x", "b", "", ""]])
    for name in report.details.makers():
        assert report.text("markdown", name).startswith("### ")
    assert "No solver found a schedule." in report.text("html")

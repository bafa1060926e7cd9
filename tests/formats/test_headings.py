"""The one vocabulary of table headings."""

import pytest

from benchkit.formats.text.headings import read_heading, seconds_per_unit


@pytest.mark.parametrize(
    ("heading", "role", "statistic", "solver"),
    [
        ("GA best", None, "best", "GA"),
        ("Avg (TS)", None, "mean", "TS"),
        ("Avg.", None, "mean", ""),
        ("ig_min", None, "best", "ig"),
        ("Max", None, "worst", ""),
        ("SA Std. dev.", None, "sd", "SA"),
        ("medianTS", None, "median", "TS"),
        ("lee2020 (HGA) / Best", None, "best", "lee2020 (HGA)"),
        ("Best makespan", "objective", "best", ""),
        ("Makespan (GA)", "objective", None, "GA"),
        ("C_max", "objective", None, ""),
        ("NEH C_max", "objective", None, "NEH"),
        ("LR flow time", "objective", None, "LR"),
        ("FDD/MWKR", None, None, "FDD/MWKR"),
        ("CPLEX (10 min)", None, None, "CPLEX (10 min)"),
        ("CP 60 sec", None, None, "CP 60 sec"),
        ("Best-first", None, None, "Best-first"),
        ("Branch and bound", None, None, "Branch and bound"),
        ("2-opt", None, None, "2-opt"),
        ("Best known", "best_known", None, ""),
        ("Best bound", "lower_bound", None, ""),
        ("LB (CP)", "lower_bound", None, "CP"),
        ("printed_ub", "upper_bound", None, "printed"),
        ("Time (min)", "time", None, ""),
        ("GA (s)", "time", None, "GA"),
        ("Avg time", "time", "mean", ""),
        ("TS (%)", "gap", None, "TS"),
        ("Makespan (%)", "gap", None, ""),
        ("TS ARPD", "gap", None, "TS"),
        ("n x m", "size", None, ""),
        ("Name", "instance", None, ""),
    ],
)
def test_a_heading_is_split_into_role_statistic_and_solver(heading, role, statistic, solver):
    """A mean that is taken for a best value, or a time for a result, makes a true table false."""
    assert read_heading(heading) == (role, statistic, solver)


def test_the_maximum_is_the_best_value_of_an_objective_that_is_maximised():
    """Net present values are maximised."""
    assert [read_heading(word, "max").statistic for word in ("Max", "Min")] == ["best", "worst"]


@pytest.mark.parametrize(
    ("heading", "seconds"), [("Time", 1), ("time_ms", 0.001), ("CPU [min]", 60), ("Time (h)", 3600)]
)
def test_the_unit_of_a_time_is_read_from_its_heading(heading, seconds):
    """Milliseconds that are read as seconds are wrong by a factor of 1,000."""
    assert seconds_per_unit(heading) == seconds

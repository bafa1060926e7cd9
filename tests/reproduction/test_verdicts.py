"""What each word means, that every bundled table can pass and fail, and what is kept of them."""

from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

from benchkit.files import bundled
from benchkit.reproduction.measures import Measured, measure_runs
from benchkit.reproduction.published import PublishedTable, Row, bundled_tables, find_table
from benchkit.reproduction.records import protocol_of, read_record
from benchkit.reproduction.spread import Spread, measure_spread
from benchkit.reproduction.summary import summary
from benchkit.reproduction.verdicts import NEGATIVE, Reproduction, judge

OWN = Row("row", 10, "e", "objective", tolerance=1, reason="Rounding.", better="lower")
OTHER = replace(OWN, compares="other-method")
OPEN = replace(OWN, not_comparable="Other data.")


def verdict_of(*figures, is_capped=False):
    rows = [judge(row, Measured(value, 5, 5), False, None, is_capped) for row, value in figures]
    table = PublishedTable(Path("t.toml"), "", "", {}, [row for row, _ in figures])
    return Reproduction(table, rows, False, 0, Path()).verdict


def runs(values, statuses=None, factors=None):
    """A row of `values` is an instance, and a column a seed."""
    frame = pd.DataFrame(
        {
            "instance": f"i{index}",
            "seed": seed,
            "objective": value,
            "status": statuses[index] if statuses else "feasible",
            "factors": factors[index] if factors else "{}",
        }
        for index, row in enumerate(values)
        for seed, value in enumerate(row)
    )
    empty = dict.fromkeys(["audit", "disturbed", "time_limit", "cpu_limit", "best_known_bound"])
    same = {"solver": "s", "budget": "", "set": "", "n": 1, "m": 1, "sign": 1, "checked": True}
    same |= {"source": "runs", "threads": 1}
    return frame.assign(**empty, **same, critical_path=1, best_known=1)


@pytest.mark.parametrize("best", [40, 3_000_000])
@pytest.mark.parametrize("sign", [1, -1])
def test_one_unit_off_is_not_the_best_known(best, sign):
    """Papers count how often the best known value is reached, and noise is no difference."""
    row = Row("row", 3, "e", "count", of=["best-known"])
    values = [[best], [best + sign * 1e-6], [best - sign], [best + sign], [None]]
    assert measure_runs(row, runs(values).assign(best_known=best, sign=sign)).value == 3


@pytest.mark.parametrize(
    ("figures", "verdict"),
    [
        ([(OTHER, 11)], "level"),
        ([(OTHER, 8), (OTHER, 10)], "better"),
        ([(OTHER, 8), (OTHER, 12)], "worse"),
        ([(OWN, 10), (OTHER, 8)], "reproduced"),
        ([(OWN, 10), (OTHER, 12)], "reproduced"),
        ([(OWN, 12), (OTHER, 10)], "differs"),
        ([(replace(OWN, compares="bounds"), 8)], "superseded"),
        ([(OWN, 10), (OPEN, 10)], "reproduced"),
        ([(OWN, 10), (replace(OPEN, main=True), 10)], "partly reproduced"),
        ([(OWN, 10), (replace(OWN, handicap="Tighter."), 12)], "partly reproduced"),
        ([(replace(OWN, handicap="Tighter."), 8)], "improved"),
        ([(OTHER, 8), (replace(OTHER, handicap="Tighter."), 12)], "not comparable"),
    ],
)
def test_a_verdict_says_no_more_than_was_shown(figures, verdict):
    """Another method neither reproduces nor refutes a paper, and newer bounds improve nothing."""
    assert verdict_of(*figures) == verdict


def test_a_shorter_limit_refutes_nothing():
    """It can still show that the figure is reached."""
    assert verdict_of((OWN, 12), is_capped=True) == "not comparable"
    assert verdict_of((OWN, 10), is_capped=True) == "reproduced"


@pytest.mark.parametrize(("status", "verdict"), [("infeasible", "better"), ("unknown", "worse")])
def test_an_instance_without_a_schedule_is_not_missing(status, verdict):
    """j30mm has 88 such instances, so that no mean on it could ever be called better."""
    measured = measure_runs(OTHER, runs([[5], [None]], ["optimal", status]))
    assert judge(OTHER, measured, False).verdict == verdict


def test_the_tolerance_between_seeds():
    """Variances 2 and 8; the paper has one run and we two; Student's 97.5% at 2 is 4.303."""
    frame = runs([[1, 3], [10, 14]])
    spread = measure_spread(replace(OWN, spread="seeds", rounding=0.5), frame, frame, 1)
    error = (5 * (1 + 1 / 2) / 2) ** 0.5
    assert spread == pytest.approx((error, 4.303 * error + 0.5), rel=0.005)


def test_the_tolerance_between_instances():
    """The distance between the cells of a design is no spread. Five rows share the level: 9.925."""
    frame = runs([[1], [3], [100], [104]], factors=["a", "a", "b", "b"])
    spread = measure_spread(replace(OWN, spread="instances"), frame, frame, 5)
    error = (2 * 5 / 4) ** 0.5
    assert spread == pytest.approx((error, 9.925 * error), rel=0.005)


def test_a_proof_stands_though_its_run_was_disturbed():
    """More time could not have changed it, so it must not keep a table from being recorded."""
    statuses = ["optimal", "infeasible", "feasible"]
    busy = runs([[1], [1], [1]]).assign(status=statuses, cpu_limit=1, disturbed="starved")
    assert measure_runs(OWN, busy).disturbed == 1
    timed = busy.assign(wall_seconds=1, cpu_seconds=1)
    assert measure_runs(replace(OWN, measure="seconds"), timed).disturbed == 3


@pytest.mark.parametrize("name", bundled_tables())
def test_a_bundled_table_can_pass_and_fail(name):
    """A check that cannot fail shows nothing, and one that cannot pass is no fairer."""
    table = find_table(name)

    def verdict(distance):
        rows = []
        for row in table.rows:
            worse = -1 if row.better == "higher" or row.finding == "above" else 1
            value = row.printed + worse * (distance - bool(row.finding))
            rows.append(judge(row, Measured(value, 9, 9), False, row.spread and Spread(1, 2)))
        return Reproduction(table, rows, False, 0, Path()).verdict

    assert verdict(0) in ("reproduced", "partly reproduced", "level")
    assert verdict(1000) in NEGATIVE


@pytest.mark.parametrize("name", bundled_tables())
def test_a_record_is_of_the_table_as_it_stands(name):
    """An edited table must be recorded again, and whatever differs must have its cause."""
    table = find_table(name)
    assert not any(row.tolerance for row in table.rows if row.measure != "best-known")
    record = read_record(table)
    for row, kept in zip(table.rows, record["rows"], strict=True) if record else ():
        assert (kept["protocol"], kept["printed"]) == (protocol_of(table, row), row.printed)
        assert kept["compares"] == row.compares
        assert row.cause or kept["verdict"] not in NEGATIVE


def test_the_manual_has_the_recorded_figures():
    """The records are their one source; `benchkit.reproduction.summary` says how to renew it."""
    assert bundled("docs", "measured.md").read_text() == summary()

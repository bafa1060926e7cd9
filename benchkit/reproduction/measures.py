"""A row's figure, from checked runs. Seeds are averaged first."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchkit.claims.values import are_no_worse
from benchkit.library.bounds.ledger import best_known_of
from benchkit.library.entry import Entry
from benchkit.model.errors import InputError, unknown_name
from benchkit.report.measures.comparison import REFERENCES, STATUSES, Comparison, deviation
from benchkit.reproduction.published import Row


class Measured(NamedTuple):
    """`value` rests on `instances` of the row's `selected` ones.

    `disturbed` counts the runs behind it that were suspended or starved where the clock mattered.
    """

    value: float | None = None
    instances: int = 0
    selected: int = 0
    disturbed: int = 0


def _reaches(runs: pd.DataFrame) -> "pd.Series[bool]":
    return pd.Series(are_no_worse(runs["objective"], runs["best_known"], runs["sign"]), runs.index)


def _is_best_of_run(runs: pd.DataFrame) -> "pd.Series[bool]":
    costs = runs["objective"] * runs["sign"]
    least = costs.groupby(runs["digest"]).transform("min")
    return pd.Series(are_no_worse(costs, least, 1), runs.index)


_OUTCOMES: dict[str, Callable[[pd.DataFrame], "pd.Series[bool]"]] = {
    "solved": lambda runs: runs["objective"].notna(),
    "best-known": _reaches,
    "zero": lambda runs: runs["objective"] == 0,
    "best-of-run": _is_best_of_run,
}


def _figures(row: Row, comparison: Comparison) -> pd.DataFrame:
    """A row an instance, and a column a solver."""
    runs = comparison.runs
    values = comparison.values
    if row.measure in ("count", "share"):
        hits = [
            runs["status"] == name if name in STATUSES else _OUTCOMES[name](runs) for name in row.of
        ]
        return comparison.by_instance(pd.concat(hits, axis=1).any(axis=1).astype(float))
    if row.measure == "gap":
        bound = runs["lower_bound"].mask(runs["status"] == "optimal", runs["objective"])
        return comparison.by_instance(100 * (runs["objective"] / bound.where(bound > 0) - 1))
    if row.measure == "bound":
        return comparison.by_instance(runs["lower_bound"])
    if row.measure == "logged":
        return comparison.by_instance(_logged(row, runs))
    if row.measure in ("objective", "seconds"):
        return values if row.measure == "objective" else comparison.seconds
    if row.against not in (*REFERENCES, *values):
        raise InputError(unknown_name("reference", row.against, [*REFERENCES, *values]))
    is_solver = row.against not in REFERENCES
    reference = values[row.against] if is_solver else comparison.reference(row.against)
    sign = comparison.instances["sign"]
    if row.measure == "bound-deviation":
        return deviation(comparison.by_instance(runs["lower_bound"]), reference, -sign)
    return deviation(values, reference, sign)


def _logged(row: Row, runs: pd.DataFrame) -> "pd.Series[float]":
    """The last number in each run's log that stands before the row's words."""
    pattern = re.compile(rf"(?<!\S)(-?\d+(?:\.\d+)?) {re.escape(row.logged or '')}")

    def last_number(path: object) -> float:
        text = Path(path).read_text("utf-8", "replace") if isinstance(path, str) else ""
        return float((pattern.findall(text) or ["nan"])[-1])

    return runs["log"].map(last_number).astype(float)


def runs_of(row: Row, runs: pd.DataFrame) -> pd.DataFrame:
    """Those under the row's budget."""
    if row.schedules is not None:
        runs = runs[runs["schedule_limit"] == row.schedules]
    if runs["budget"].nunique() != 1:
        raise InputError("its experiment must have one budget, or one of its number of schedules")
    return runs


def _solver_of(row: Row, runs: pd.DataFrame) -> str:
    names = list(runs["solver"].unique())
    solver = row.solver or (names[0] if len(names) == 1 else "")
    for name in (solver, *row.minus):
        if name not in names:
            raise InputError(unknown_name("solver", name, names))
    return solver


def by_instance(row: Row, runs: pd.DataFrame) -> "pd.Series[float]":
    """The terms of the row's mean or count; missing where one of its solvers has no figure."""
    # Papers count an instance as often as their set lists it.
    comparison = Comparison(runs.assign(entrant=runs["solver"], digest=runs["instance"]))
    solver = _solver_of(row, runs)
    figures = _figures(row, comparison)
    common = figures[[solver, *row.minus]].dropna()
    terms = common.iloc[:, 0]
    if row.minus and len(common):
        others = common.iloc[:, 1:]
        terms = terms - others.iloc[:, int(others.mean().argmin())]
    return terms.reindex(figures.index) * (100 if row.measure == "share" else 1)


def measure_runs(row: Row, runs: pd.DataFrame) -> Measured:
    """Over the instances for which every solver of the row has a figure."""
    runs = runs_of(row, runs)
    terms = by_instance(row, runs)
    solver = _solver_of(row, runs)
    # No method has a figure for an instance that has no schedule, so none is missing there.
    proofs = runs[(runs["solver"] == solver) & (runs["status"] == "infeasible")]
    is_excused = terms.isna() & terms.index.isin(proofs.loc[proofs["audit"].isna(), "instance"])
    selected = len(terms) - int(is_excused.sum())
    disturbed = _disturbed(row, runs[runs["solver"].isin([solver, row.against, *row.minus])])
    if not terms.count():
        return Measured(None, 0, selected, disturbed)
    value = terms.sum() if row.measure == "count" else terms.mean()
    return Measured(float(value), int(terms.count()), selected, disturbed)


def _disturbed(row: Row, runs: pd.DataFrame) -> int:
    """A busy machine changes only the seconds of a run that has no time limit, or has its proof."""
    is_timed = runs["time_limit"].notna() | runs["cpu_limit"].notna()
    is_settled = runs["status"].isin(["optimal", "infeasible"])
    return int(runs.loc[is_timed & ~is_settled | (row.measure == "seconds"), "disturbed"].count())


def measure_library(entries: list[Entry], reference: str | None) -> Measured:
    """The mean percentage by which the best known values lie above the critical path."""
    pairs = zip(entries, best_known_of(entries, reference), strict=True)
    ratios = [
        known.upper_bound / entry.summary.critical_path
        for entry, known in pairs
        if known.upper_bound is not None and entry.summary.critical_path
    ]
    return Measured(
        100 * (float(np.mean(ratios)) - 1) if ratios else None, len(ratios), len(entries)
    )

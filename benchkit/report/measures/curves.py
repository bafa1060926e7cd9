"""The points of the curves: performance profiles, time to target, and anytime behaviour.

As in the tables, the unit is the instance: one with ten seeds weighs as much as one with one.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from benchkit.report.measures.comparison import Comparison, deviation
from benchkit.report.measures.progress import Progress

_POINTS = 120
_EARLIEST = 1e-4

Reals = NDArray[np.float64]


def _cumulative(name: str, steps: "pd.Series[float]", shares: Reals, grid: Reals) -> pd.DataFrame:
    """At each point of the grid, the percentage that has come at the steps up to it."""
    order = np.argsort(steps.to_numpy())
    reached = np.searchsorted(steps.to_numpy()[order], grid * (1 + 1e-12), side="right")
    totals = np.append(0, shares[order].cumsum())
    return pd.DataFrame({"solver": name, "x": grid, "y": 100 * totals[reached]})


def _joined(frames: list[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(frames) if frames else pd.DataFrame(columns=["solver", "x", "y"])


def performance_profiles(comparison: Comparison) -> pd.DataFrame:
    """The share of instances on which a solver is within x percent of the best solver.

    Dolan and Moré, "Benchmarking optimization software with performance profiles". Each solver
    has its mean over the seeds, so a curve starts at the solver's wins and ties. An instance
    that a solver did not attempt does not count against it.
    """
    table = deviation(comparison.values, comparison.best_values, comparison.instances["sign"])
    table = table.mask(comparison.is_best, 0)[comparison.is_contested].dropna(how="all").round(9)
    if table.empty:
        return _joined([])
    grid = np.linspace(0, max(float(np.nanmax(table.to_numpy())), 1), _POINTS)
    attempted = comparison.success.loc[table.index].notna()
    return _joined(
        [
            _cumulative(name, table[name], np.full(len(table), 1 / count), grid)
            for name in table.columns
            if (count := attempted[name].sum())
        ]
    )


def _time_grid(progress: Progress) -> Reals:
    last = max(float(progress.runs["seconds"].max()), 2 * _EARLIEST)
    first = progress.points["seconds"].min() / 2 if len(progress.points) else _EARLIEST
    return np.geomspace(np.clip(first, _EARLIEST, last / 2), last, _POINTS)


def time_to_target(progress: Progress, percent: float) -> pd.DataFrame:
    """The chance that a run has come within `percent` of the best value known by time x.

    Aiex, Resende and Ribeiro, "TTT plots: a Perl program to create time-to-target plots".
    """
    runs = progress.runs_with_a_target()
    if runs.empty:
        return _joined([])
    runs = runs.assign(reached=progress.seconds_to_target(percent))
    grid = _time_grid(progress)
    return _joined(
        [
            _cumulative(str(name), own["reached"], own["weight"].to_numpy(), grid)
            for name, own in runs.groupby("entrant", sort=False)
        ]
    )


class Anytime(NamedTuple):
    """`integral` is each solver's primal integral over the length of its runs, in percent."""

    gaps: pd.DataFrame
    integral: "pd.Series[float]"


def anytime(progress: Progress) -> Anytime:
    """The primal gap is `|value - best| / max(|value|, |best|)`, and 1 before the first schedule.

    Berthold, "Measuring the impact of primal heuristics".
    """
    runs = progress.runs_with_a_target()
    if runs.empty:
        return Anytime(_joined([]), pd.Series(dtype=float))
    longest = runs.groupby("digest")["seconds"].transform("max")
    runs = runs.assign(horizon=runs["limit"].fillna(longest).clip(lower=_EARLIEST))
    points = progress.points.join(runs[["entrant", "best", "weight", "horizon"]], on="row")
    scale = np.maximum(points["cost"].abs(), points["best"].abs())
    gap = ((points["cost"] - points["best"]) / np.where(scale == 0, 1, scale)).clip(0, 1)
    points["drop"] = (gap.groupby(points["row"]).shift(fill_value=1.0) - gap) * points["weight"]
    grid = _time_grid(progress)
    gaps = []
    integral = {}
    for name in runs["entrant"].unique():
        own = points[points["entrant"] == name]
        closed = _cumulative(name, own["seconds"], own["drop"].to_numpy(), grid)
        gaps.append(closed.assign(y=(100 - closed["y"]).clip(lower=0)))
        remaining = (1 - own["seconds"] / own["horizon"]).clip(lower=0)
        integral[name] = 100 * (1 - (own["drop"] * remaining).sum())
    return Anytime(_joined(gaps), pd.Series(integral))

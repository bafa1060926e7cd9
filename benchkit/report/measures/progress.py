"""When each run had which value, and the run times that follow from that."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from benchkit.claims.values import are_no_worse
from benchkit.report.measures.comparison import Comparison


def _weighted(runs: pd.DataFrame) -> pd.DataFrame:
    """A solver's weights sum to 1, and each of its instances has the same share of that."""
    seeds = runs.groupby(["entrant", "digest"])["seed"].transform("size")
    return runs.assign(weight=1 / seeds / runs.groupby("entrant")["digest"].transform("nunique"))


@dataclass(frozen=True, eq=False)
class Progress:
    """Values are costs here: a maximised objective has its sign turned."""

    comparison: Comparison
    traces: pd.DataFrame

    @cached_property
    def runs(self) -> pd.DataFrame:
        """The timed runs, with their `seconds` and `limit`.

        `best` is the best cost known, these runs included.
        """
        runs = self.comparison.runs.join(self.comparison.times)
        runs = runs[(runs["status"] != "unsupported") & runs["seconds"].notna()]
        instances = self.comparison.instances
        costs = instances[["best-known", "best-of-run"]].mul(instances["sign"], axis=0)
        return runs.assign(best=runs["digest"].map(costs.min(axis=1)).astype(float))

    def runs_with_a_target(self) -> pd.DataFrame:
        """The runs on instances for which some schedule is known, each with its `weight`."""
        return _weighted(self.runs[self.runs["best"].notna()])

    @cached_property
    def points(self) -> pd.DataFrame:
        """The best `cost` so far at each time. `row` is the run's label in `runs`.

        A run with no trace has its one value at its end. A trace holds wall-clock times. To get
        CPU times, they are scaled by the run's ratio of CPU time to wall-clock time.
        """
        solved = self.runs[self.runs["objective"].notna()].rename_axis("row").reset_index()
        solved["pace"] = (solved["seconds"] / solved["wall_seconds"]).where(
            solved["wall_seconds"] > 0, 1
        )
        trace = self.traces[["run", "seconds", "objective"]].dropna()
        traced = trace.merge(solved[["run", "row", "sign", "pace"]].dropna(), on="run")
        traced["seconds"] *= traced["pace"]
        untraced = solved[~solved["row"].isin(traced["row"])]
        columns = ["row", "seconds", "objective", "sign"]
        points = pd.concat([traced[columns], untraced[columns]], ignore_index=True)
        points = points.sort_values(["row", "seconds"])
        cost = (points["objective"] * points["sign"]).groupby(points["row"]).cummin()
        return points[["row", "seconds"]].assign(cost=cost)

    def seconds_to_target(self, percent: float) -> "pd.Series[float]":
        """When each run first came within `percent` of the best value known; NaN if never."""
        best = self.points["row"].map(self.runs["best"]).astype(float)
        within = are_no_worse(self.points["cost"], best + best.abs() * percent / 100, 1)
        return self.points[within].groupby("row")["seconds"].min().reindex(self.runs.index)

    def seconds_to_proof(self) -> "pd.Series[float]":
        """When each run proved optimality or infeasibility; NaN if it did not."""
        return self.runs["seconds"].where(self.runs["status"].isin(["optimal", "infeasible"]))


def penalised_runtimes(
    runs: pd.DataFrame, seconds: "pd.Series[float]", factors: Sequence[float]
) -> pd.DataFrame:
    """PAR-k for each factor k: the mean time, with k times the limit for a run that missed it.

    One row per solver, over its runs that have a limit. Seeds are averaged first. The column
    `share` is the percentage that succeeded within the limit.
    """
    runs = _weighted(runs[runs["limit"].notna()])
    seconds = seconds.reindex(runs.index)
    in_time = seconds <= runs["limit"]
    columns = {"share": 100.0 * in_time}
    for factor in factors:
        penalised = np.where(in_time, seconds, factor * runs["limit"])
        columns[f"PAR-{factor:g}"] = pd.Series(penalised, runs.index)
    weighted = pd.DataFrame(columns).mul(runs["weight"], axis=0)
    return weighted.groupby(runs["entrant"]).sum()

"""The figures of a comparison. The unit is the instance: seeds are averaged first."""

import json
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from benchkit.claims.values import are_better, are_no_worse
from benchkit.model.errors import InputError, unknown_name
from benchkit.report.measures.clocks import run_times

STATUSES = ("optimal", "feasible", "infeasible", "unknown", "invalid", "unsupported")
REFERENCES = {
    "best-known": "the best known",
    "optimum": "the optimum",
    "critical-path": "the critical path",
    "best-of-run": "the best of these runs",
}
_MAX_LEVELS = 30


def deviation(
    values: pd.DataFrame, reference: "pd.Series[float]", sign: "pd.Series[float]"
) -> pd.DataFrame:
    """Percent worse than the reference. From a reference of 0, any other value is 100% away."""
    excess = values.sub(reference, axis=0).mul(sign, axis=0)
    column = reference.reindex(values.index).to_numpy()[:, None]
    excess = excess.mask(are_no_worse(values, column, 1) & are_no_worse(values, column, -1), 0)
    scale = excess.abs().mul(reference == 0, axis=0).add(reference.abs(), axis=0)
    return 100 * excess / scale.mask(scale == 0, 1)


def common_rows(table: pd.DataFrame) -> pd.DataFrame:
    """The instances that all solved, of the solvers that solved any."""
    return (
        table.dropna(axis=1, how="all").dropna()
        if table.notna().any(axis=None)
        else table.iloc[:0, :0]
    )


def has_same_rows(table: pd.DataFrame) -> bool:
    """Whether the solvers that have any figure have them for the same instances."""
    return len(common_rows(table)) == len(table.dropna(how="all"))


@dataclass(frozen=True, eq=False)
class Comparison:
    """The runs of several solvers. Its tables have one row per instance and one column per solver.

    `against` is a key of `REFERENCES`, and `clock` is as for `run_times`.
    """

    runs: pd.DataFrame
    against: str = "best-known"
    clock: str | None = None

    def __post_init__(self) -> None:
        if self.against not in REFERENCES:
            raise InputError(unknown_name("reference", self.against, REFERENCES))

    @cached_property
    def entrants(self) -> list[str]:
        """The solvers, each with whatever else keeps its runs apart."""
        return list(self.runs["entrant"].unique())

    @cached_property
    def instances(self) -> pd.DataFrame:
        """A row an instance, by digest."""
        runs = self.runs
        table = runs.groupby("digest", sort=False)[
            ["instance", "set", "n", "m", "factors", "sign", "critical_path"]
        ].first()
        costs = (
            runs[["best_known", "objective"]]
            .mul(runs["sign"], axis=0)
            .groupby(runs["digest"])
            .min()
        )
        table[["best-known", "best-of-run"]] = costs.mul(table["sign"], axis=0)
        return table.rename(columns={"critical_path": "critical-path"})

    def _stated_references(self, against: str) -> "pd.Series[float]":
        """The reference that each run gives for its instance, as a cost."""
        runs = self.runs
        if against == "optimum":
            proved = runs["objective"].where((runs["status"] == "optimal") & runs["checked"])
            is_closed = are_no_worse(runs["best_known"], runs["best_known_bound"], runs["sign"])
            return runs["best_known"].where(is_closed).fillna(proved) * runs["sign"]
        column = "objective" if against == "best-of-run" else against.replace("-", "_")
        return runs[column] * runs["sign"]

    @cached_property
    def _coverage(self) -> "pd.Series[float]":
        """For each run, the number of instances in its table. A run folder counts as the widest."""
        runs = self.runs
        coverage = runs.groupby("source")["digest"].transform("nunique")
        return coverage.mask(runs["checked"], coverage.max())

    @cached_property
    def _sets_the_reference(self) -> "pd.Series[bool]":
        """An imported table with fewer instances must not change the means of other solvers."""
        runs = self.runs
        coverage = self._coverage.where(runs["objective"].notna() | runs["best_known"].notna())
        return coverage == coverage.groupby(runs["digest"]).transform("max")

    def _of_the_widest(self, column: "pd.Series[float]") -> "pd.Series[float]":
        """For each instance, the least figure among the runs that set its reference."""
        least = column.where(self._sets_the_reference).groupby(self.runs["digest"]).min()
        return least.reindex(self.instances.index)

    @cached_property
    def has_stand_in(self) -> "pd.Series[bool]":
        """The instances of sets with no best known value. The best of the runs is used there."""
        known = self._of_the_widest(self.runs["best_known"])
        groups = [self.instances["set"], self._of_the_widest(self._coverage).fillna(0)]
        return ~known.notna().groupby(groups).transform("any").astype(bool)

    def reference(self, against: str | None = None) -> "pd.Series[float]":
        """The value from which the deviations on each instance are measured."""
        against = against or self.against
        if against == "best-of-run":
            return self.instances[against]
        costs = self._of_the_widest(self._stated_references(against))
        if against == "best-known":
            best_found = self._of_the_widest(self._stated_references("best-of-run"))
            costs = costs.mask(self.has_stand_in, best_found)
        return costs * self.instances["sign"]

    @cached_property
    def own_reference_costs(self) -> pd.DataFrame:
        """The reference as each solver's own runs give it, as a cost."""
        return self.by_instance(self._stated_references(self.against), "min")

    def by_instance(self, column: "pd.Series[float]", statistic: str = "mean") -> pd.DataFrame:
        """The mean over the seeds, or another statistic, of a figure that each run has."""
        keys = [self.runs["digest"], self.runs["entrant"]]
        table = column.groupby(keys).agg(statistic).unstack()
        return table.reindex(index=self.instances.index, columns=self.entrants).astype(float)

    @cached_property
    def success(self) -> pd.DataFrame:
        """The share of seeds that gave a schedule. NaN if the solver did not attempt the instance.

        A solver does not attempt an instance that it does not support.
        """
        has_schedule = self.runs["objective"].notna().astype(float)
        return self.by_instance(has_schedule.mask(self.runs["status"] == "unsupported"))

    @cached_property
    def values(self) -> pd.DataFrame:
        """An instance counts as solved only if every seed gave a schedule."""
        return self.by_instance(self.runs["objective"]).where(self.success == 1)

    @cached_property
    def times(self) -> pd.DataFrame:
        """The `seconds` and the `limit` of each run, and whether they are CPU time (`is_cpu`)."""
        return run_times(self.runs, self.clock)

    @cached_property
    def seconds(self) -> pd.DataFrame:
        """The mean time of a run: CPU time under a CPU limit, and otherwise wall-clock time."""
        return self.by_instance(self.times["seconds"])

    @cached_property
    def is_contested(self) -> "pd.Series[bool]":
        """The instances that can be won: those that a second solver attempted, if there is one."""
        return self.success.count(axis=1) >= min(len(self.entrants), 2)

    @cached_property
    def best_values(self) -> "pd.Series[float]":
        """Of each instance, the best of the solvers' means over their seeds."""
        sign = self.instances["sign"]
        return self.values.mul(sign, axis=0).min(axis=1) * sign

    @cached_property
    def is_best(self) -> pd.DataFrame:
        """Which solvers have an instance's best value."""
        best, sign = (
            column.to_numpy()[:, None] for column in (self.best_values, self.instances["sign"])
        )
        reach = are_no_worse(self.values, best, sign)
        return pd.DataFrame(reach, self.values.index, self.values.columns)

    def deviations_from(self, against: str) -> pd.DataFrame:
        """Percent worse than one of `REFERENCES`."""
        return deviation(self.values, self.reference(against), self.instances["sign"])

    @cached_property
    def deviations(self) -> pd.DataFrame:
        """Percent worse than the chosen reference."""
        return self.deviations_from(self.against)

    @cached_property
    def common(self) -> pd.DataFrame:
        """The deviations on the instances that all solvers solved."""
        return common_rows(self.deviations)

    @cached_property
    def records(self) -> pd.DataFrame:
        """The improvements on a current table and on everything else that is known."""
        return self.improvements[self.improvements["caveat"].isna()]

    @cached_property
    def improvements(self) -> pd.DataFrame:
        """The runs that beat the best known; for each instance and solver its best."""
        runs = self.runs
        known = runs["digest"].map(self.instances["best-known"]).astype(float)
        gain = (known - runs["objective"]) * runs["sign"]
        is_new = are_better(runs["objective"], known, runs["sign"])
        better = runs.assign(gain=gain, best_known=known, caveat=runs.get("caveat"))[is_new]
        return (
            better.sort_values("gain", ascending=False)
            .drop_duplicates(["digest", "entrant"])
            .sort_index()
        )

    @cached_property
    def summary(self) -> pd.DataFrame:
        """One row per solver: those that solved most come first, and then the lowest mean.

        Statuses count runs; all else counts instances. Means are over a solver's own solved
        instances, except for `common_mean`.
        """
        runs = self.runs
        best = self.is_best[self.is_contested]
        alone = best.sum(axis=1) == 1
        table = pd.DataFrame(
            {
                "mean": self.deviations.mean(),
                "solved": self.values.count(),
                "attempted": runs.groupby("entrant")["digest"].nunique(),
                "own_mean": self.deviations.mean(),
                "wins": best[alone].sum(),
                "ties": best[~alone].sum(),
                "records": self.records["entrant"]
                .value_counts()
                .reindex(self.entrants, fill_value=0),
                "seconds": self.seconds[self.values.notna()].mean().fillna(self.seconds.mean()),
                "audited": runs["audit"].notna().groupby(runs["entrant"]).sum(),
                "disturbed": runs["disturbed"].notna().groupby(runs["entrant"]).sum(),
                **{
                    name: (runs["status"] == name).groupby(runs["entrant"]).sum()
                    for name in STATUSES
                },
                "common_mean": self.common.mean(),
            },
            index=self.entrants,
        )
        return table.sort_values(["solved", "mean"], ascending=[False, True], kind="stable")

    @cached_property
    def factors(self) -> pd.DataFrame:
        """The set, the design factors and the size, where they tell instances apart."""
        table = self.instances
        parsed = {text: json.loads(text) for text in table["factors"].unique()}
        stated = pd.DataFrame(
            [parsed[text] for text in table["factors"]], table.index, dtype=object
        )
        sizes = table[["n", "m"]].drop(columns=[c for c in ("n", "m") if c in stated])
        for name, synonyms in (("n", ("jobs", "activities")), ("m", ("machines",))):
            if name in sizes and any(t in stated and stated[t].notna().all() for t in synonyms):
                del sizes[name]
        found = pd.concat(
            [table[["set"]], stated.drop(columns="set", errors="ignore"), sizes], axis=1
        )
        return found[
            [
                c
                for c in found
                if found[c].nunique() > 1 and (c == "set" or found[c].nunique() <= _MAX_LEVELS)
            ]
        ]

    def levels(self, factor: str) -> dict[str, pd.DataFrame]:
        """The deviations at each level of a factor. Numbers come first, in ascending order."""
        groups = sorted(
            self.deviations.groupby(self.factors[factor], sort=False),
            key=lambda pair: (isinstance(pair[0], str), 0 if isinstance(pair[0], str) else pair[0]),
        )
        return {
            level if isinstance(level, str) else f"{level:.15g}": group for level, group in groups
        }

    def by_factor(self, factor: str) -> pd.DataFrame:
        """One row per level and solver, with the means and counts of `summary`."""
        tables = []
        for level, group in self.levels(factor).items():
            shared = common_rows(group)
            columns = {
                "level": level,
                "common": len(shared),
                "mean": group.mean(),
                "solved": self.values.loc[group.index].count(),
                "own_mean": group.mean(),
                "common_mean": shared.mean(),
            }
            tables.append(pd.DataFrame(columns, self.summary.index))
        return pd.concat(tables).rename_axis("entrant").reset_index()

"""The tables of a comparison beyond its summary. `--table` chooses one by its name."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import pandas as pd

from benchkit.model.errors import InputError
from benchkit.report.findings import LISTED, Findings, cut_note, p_statement, p_value
from benchkit.report.measures import curves, statistics
from benchkit.report.measures.comparison import REFERENCES, STATUSES, has_same_rows
from benchkit.report.measures.progress import Progress, penalised_runtimes
from benchkit.report.tables import Table, figure, plain, slug, with_best

PAR_FACTORS = (2.0, 10.0)
TARGET_PERCENT = 1.0
_PARTIAL_MEANS_NAMED = 8


@dataclass(frozen=True, eq=False)
class Details:
    """`target` is in percent from the best value known; `par` are the k of PAR-k."""

    findings: Findings
    progress: Progress
    target: float = TARGET_PERCENT
    par: Sequence[float] = PAR_FACTORS

    def __post_init__(self) -> None:
        if not 0 <= self.target < math.inf:
            raise InputError("--target is a percentage of 0 or more")
        if not all(1 <= factor < math.inf for factor in self.par):
            raise InputError("--par is a factor of 1 or more")

    @property
    def solvers(self) -> list[str]:
        """In the order of the summary."""
        return list(self.findings.summary.index)

    @property
    def target_words(self) -> str:
        """What a run must reach, as it follows "come"."""
        return f"within {self.target:g}% of the best value known"

    @cached_property
    def anytime(self) -> curves.Anytime:
        """The primal gap over time, which serves a chart and a table."""
        return curves.anytime(self.progress)

    @cached_property
    def factor_names(self) -> dict[str, str]:
        """The name of each factor's table. Factors may differ only in case or punctuation."""
        names: dict[str, str] = {}
        for number, factor in enumerate(self.findings.comparison.factors.columns, 1):
            name = f"by-{slug(factor)}"
            names[factor] = f"{name}-{number}" if name in names.values() else name
        return names

    def makers(self) -> dict[str, Callable[[], Table]]:
        """Every table by its name, in the order of a paper. One is made only when asked for."""
        return {
            "summary": self.findings.main_table,
            "status": self.status_table,
            "references": self.reference_table,
            **{name: partial(self.factor_table, f) for f, name in self.factor_names.items()},
            "tests": self.test_table,
            "par": self.par_table,
            "faults": self.findings.fault_table,
            "disturbed": self.disturbed_table,
            "records": self.record_table,
            "integral": self.integral_table,
            "instances": self.instance_table,
        }

    def status_table(self) -> Table:
        """How each solver's runs ended."""
        columns = [*STATUSES, "audited", "disturbed"]
        summary = self.findings.summary
        rows = [[str(name), *map(plain, row[columns])] for name, row in summary.iterrows()]
        header = ["Solver", *map(str.capitalize, columns)]
        return Table("Runs by status", header, rows, name="status")

    def reference_table(self) -> Table:
        """The means from each reference that papers use."""
        comparison = self.findings.comparison
        groups = {
            words.removeprefix("the ").capitalize(): deviations
            for against, words in REFERENCES.items()
            if (deviations := comparison.deviations_from(against)).notna().any(axis=None)
        }
        return self._means_table("Mean % from each reference", "references", "Solver", groups)

    def factor_table(self, factor: str) -> Table:
        """The means at each level of a factor."""
        groups = self.findings.comparison.levels(factor)
        return self._means_table(f"Mean % by {factor}", self.factor_names[factor], factor, groups)

    def _means_table(
        self, title: str, name: str, corner: str, groups: dict[str, pd.DataFrame]
    ) -> Table:
        """One column for each group of deviations. A mean over fewer instances says so."""
        header = [corner]
        rows = [[solver] for solver in self.solvers]
        partial_means = []
        for label, deviations in groups.items():
            total = len(deviations.dropna(how="all"))
            header.append(f"{label} ({total:,})")
            means, counts = deviations.mean(), deviations.count()
            for row in rows:
                row.append(figure(means[row[0]]))
                if 0 < counts[row[0]] < total:
                    partial_means.append(f"{row[0]} under {label} ({counts[row[0]]:,})")
        comparable = [n for n, group in enumerate(groups.values(), 1) if has_same_rows(group)]
        note = "In brackets, the number of solved instances that have a reference."
        if partial_means:
            more = len(partial_means) - _PARTIAL_MEANS_NAMED
            note += " These means are over fewer instances, and do not rank the solvers: "
            note += ", ".join(partial_means[:_PARTIAL_MEANS_NAMED])
            note += f", and {more:,} more." if more > 0 else "."
        return with_best(Table(title, header, rows, note, name=name), least=comparable)

    def test_table(self) -> Table:
        """A row for each pair of solvers."""
        rows = [
            [
                *(pair.first, pair.second, figure(pair.difference)),
                *map(str, (pair.better, pair.equal, pair.worse)),
                *(p_value(pair.p), str(pair.attempted), str(pair.solved_more)),
            ]
            for pair in self.findings.pairs
        ]
        note = (
            "Each pair is compared on the instances that both attempted, and a failure is a loss."
            " Lead is the mean difference, in points, on those that both solved. The p-value is of"
            " Wilcoxon's signed-rank test, two-sided, with Holm's correction."
        )
        comparison = self.findings.comparison
        # A failure has the last rank.
        costs = comparison.values.mul(comparison.instances["sign"], axis=0).fillna(math.inf)
        costs = costs[comparison.success.notna().all(axis=1)]
        if (overall := statistics.friedman(costs.rank(axis=1))) is not None:
            note += f" Friedman's test on the {len(costs):,} instances that all attempted:"
            note += f" {p_statement(overall)}."
        header = ["Solver", "Against", "Lead", "Better", "Equal", "Worse", "p"]
        header += ["Instances", "Solved more"]
        return Table("Pairwise tests", header, rows, note, 2, name="tests")

    def _timed_table(
        self, table: Table, runs: pd.DataFrame, least: Sequence[int], greatest: Sequence[int] = ()
    ) -> Table:
        """Marks the best figures only if all solvers have these runs on the same instances."""
        table = table._replace(note=table.note + self.findings.clock_note)
        if (runs.groupby("entrant")["digest"].nunique() == runs["digest"].nunique()).all():
            return table if self.findings.clock_note else with_best(table, least, greatest)
        caveat = " The solvers attempted different instances, so these figures do not rank them."
        return table._replace(note=table.note + caveat)

    def par_table(self) -> Table:
        """PAR-k to the target, for heuristics, and to a proof, for exact methods."""
        progress = self.progress
        reached = progress.seconds_to_target(self.target)
        goals = {
            "Target": penalised_runtimes(progress.runs_with_a_target(), reached, self.par),
            "Proof": penalised_runtimes(progress.runs, progress.seconds_to_proof(), self.par),
        }
        header = ["Solver"]
        columns: list[pd.Series[float]] = []
        shares = []
        for goal, figures in goals.items():
            shares.append(len(header))
            header += [f"{goal} {'%' if name == 'share' else name}" for name in figures.columns]
            columns += [figures[name] for name in figures.columns]
        rows = [
            [name, *(figure(column.get(name)) for column in columns)]
            for name in self.solvers
            if name in goals["Proof"].index
        ]
        note = (
            f"PAR-k is the mean time in {self.findings.time_unit}, with k times the limit for a run"
            f" that did not succeed within it. The target is to come {self.target_words}; a proof"
            " is of optimality or infeasibility. Over the instances that the solver attempted with"
            " a time limit."
        )
        times = [index for index in range(1, len(header)) if index not in shares]
        table = Table("Penalised run times", header, rows, note, name="par")
        return self._timed_table(table, progress.runs.dropna(subset="limit"), times, shares)

    def integral_table(self) -> Table:
        """One figure for a solver's anytime behaviour."""
        integral = self.anytime.integral
        rows = [[name, figure(integral[name])] for name in self.solvers if name in integral]
        note = "The primal gap, averaged over each run's time limit"
        note += " (or, without one, the instance's longest run)."
        header = ["Solver", "Mean gap over time, %"]
        table = Table("Primal integral", header, rows, note, name="integral")
        return self._timed_table(table, self.progress.runs_with_a_target(), least=[1])

    def record_table(self) -> Table:
        """The values that beat the best known, with the records first."""
        better = self.findings.comparison.improvements
        records = better.sort_values("caveat", na_position="first", kind="stable")
        rows = [
            [
                *(run["instance"], run["entrant"]),
                "a record" if pd.isna(run["caveat"]) else f"better than {run['caveat']}",
                *(plain(run["best_known"]), plain(run["objective"])),
            ]
            for _, run in records.head(LISTED).iterrows()
        ]
        note = cut_note(len(records))
        if not records["checked"].all():
            note += " An unchecked value is a claim, until `benchkit validate` has its schedule."
        header = ["Instance", "Solver", "It is", "Best known", "Found"]
        return Table("Better than the best known", header, rows, note.strip(), 3, name="records")

    def disturbed_table(self) -> Table:
        """The runs whose clock cannot be trusted."""
        runs = self.findings.comparison.runs
        disturbed = runs[runs["disturbed"].notna()]
        rows = [
            [run["instance"], run["entrant"], plain(run["seed"]), run["disturbed"]]
            for _, run in disturbed.head(LISTED).iterrows()
        ]
        note = "They count in every figure. `benchkit run --rerun failed` repeats them."
        note = f"{note} {cut_note(len(disturbed))}".strip()
        header = ["Instance", "Solver", "Seed", "Reason"]
        return Table("Disturbed runs", header, rows, note, 4, name="disturbed")

    def instance_table(self) -> Table:
        """Each solver's value on each instance."""
        comparison = self.findings.comparison
        values = pd.concat([comparison.reference(), comparison.values[self.solvers]], axis=1)
        rows = [
            [name, *map(plain, row)]
            for name, row in zip(
                comparison.instances["instance"], values.round(2).to_numpy(), strict=True
            )
        ]
        best = zip(*comparison.is_best[self.solvers].to_numpy().nonzero(), strict=True)
        bold = frozenset((int(row), int(column) + 2) for row, column in best if self.solvers[1:])
        reference = self.findings.reference.removeprefix("the ").capitalize()
        header = ["Instance", reference, *self.solvers]
        note = "Objective values, averaged over seeds."
        return Table("Values by instance", header, rows, note, name="instances", bold=bold)

    def long_table(self) -> Table:
        """The summary and the means by factor in one table, for programs."""
        findings = self.findings
        kept = ["mean", "solved", "own_mean"]
        last = ["disturbed", "common_mean"]
        more = [column for column in findings.summary if column not in (*kept, *last)]
        header = ["factor", "level", "solver", "common", *kept, *more, "low", "high", *last]
        overall = findings.summary.assign(factor="all", level="all", common=len(findings.common))
        bounds = pd.DataFrame.from_dict(findings.intervals, "index", columns=["low", "high"])
        parts = [overall.join(bounds).rename_axis("entrant").reset_index()]
        comparison = findings.comparison
        parts += [comparison.by_factor(name).assign(factor=name) for name in self.factor_names]
        rows = [
            [row["factor"], row["level"], row["entrant"]]
            + [plain(round(row.get(column, math.nan), 6)) for column in header[3:]]
            for part in parts
            for row in part.to_dict("records")
        ]
        return Table("Results", list(map(str, header)), rows, "", 3)

"""What a comparison comes to: who is best, on what evidence, and what went wrong."""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property

import pandas as pd

from benchkit.report.measures import statistics
from benchkit.report.measures.comparison import REFERENCES, Comparison, has_same_rows
from benchkit.report.measures.pairs import Pair, pairwise
from benchkit.report.tables import Table, counted, figure, no_record_text, plain, with_best

LISTED = 200
_NAMED = 3


def p_value(p: float) -> str:
    """Three decimals, below which only the fact is of use."""
    return "< 0.001" if p < 0.001 else f"{p:.3f}"


def p_statement(p: float) -> str:
    """`p = 0.012` or `p < 0.001`."""
    return f"p {p_value(p)}" if p < 0.001 else f"p = {p_value(p)}"


def cut_note(count: int) -> str:
    """What stands below a list that may be too long to show."""
    return f"The first {LISTED} of {count:,}." if count > LISTED else ""


def _listed(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def _named(solvers: Iterable[str]) -> str:
    names = list(solvers)
    return _listed(names) if len(names) <= _NAMED else f"{len(names)} solvers"


def statement(pair: Pair) -> str:
    """What the runs of two solvers show."""
    text = f"On the {counted(pair.attempted, 'instance')} that both attempted, {pair.first}"
    gap = f"by {abs(pair.difference):.2f} points"
    if pair.solved_more:
        text += f" solved {pair.solved_more:,} more than {pair.second}"
        if abs(pair.difference) > 0:
            text += f", and {'leads' if pair.difference > 0 else 'is behind'} {gap}"
            text += f" on the {pair.both_solved:,} that both solved"
    elif pair.difference > 0:
        text += f" leads {pair.second} {gap}"
    else:
        text += f" and {pair.second} solved equally many"
        text += ", with the same mean" * (pair.difference == 0)
    if pair.p >= statistics.LEVEL:
        verdict = (
            "That is not significant"
            if pair.solved_more or pair.difference > 0
            else "The test finds no difference"
        )
    elif pair.is_significant:
        verdict = "That is significant"
    else:
        verdict = f"But the test speaks for {pair.first if pair.ranks_agree else pair.second}"
    text += f". {verdict} (Wilcoxon-Holm {p_statement(pair.p)}): {pair.first} is better on"
    return f"{text} {pair.better:,}, equal on {pair.equal:,}, worse on {pair.worse:,}."


class Findings:
    """The first screen of a report, which is also what `benchkit run` prints."""

    def __init__(self, comparison: Comparison) -> None:
        self.comparison = comparison
        self.reference = REFERENCES[comparison.against]
        self.summary = comparison.summary
        self.common = comparison.common

    @cached_property
    def intervals(self) -> dict[str, tuple[float, float]]:
        """The confidence interval of each solver's mean."""
        return {
            str(name): statistics.confidence_interval(column.dropna())
            for name, column in self.comparison.deviations.items()
            if column.count() > 1
        }

    @cached_property
    def pairs(self) -> list[Pair]:
        """The test of each pair of solvers."""
        return pairwise(self.comparison)

    @cached_property
    def means_are_comparable(self) -> bool:
        """Whether all means are over the same instances."""
        return has_same_rows(self.comparison.deviations)

    @cached_property
    def _leader(self) -> str:
        """The solver that is best, or else the first of the summary."""
        return self._winner or str(self.summary.index[0])

    @cached_property
    def _winner(self) -> str | None:
        """A solver is best only if it beats each other one significantly, and none solved more."""
        solved = self.summary["solved"]
        victories = Counter(pair.first for pair in self.pairs if pair.is_significant)
        most = map(str, solved.index[solved == solved.max()])
        return next((name for name in most if victories[name] == len(solved) - 1 > 0), None)

    def _pairs_of_leader(self) -> list[Pair]:
        return [pair for pair in self.pairs if self._leader in (pair.first, pair.second)]

    def headline(self) -> str:
        """The `headlines` as one line."""
        return " ".join(self.headlines())

    def headlines(self) -> list[str]:
        """Who solved more, if any did, and then who is best."""
        if self.summary["solved"].sum() == 0:
            if self.comparison.runs["objective"].notna().any():
                return ["No solver found a schedule with every seed on any instance."]
            return ["No solver found a schedule." if len(self.summary) else "There are no runs."]
        return list(filter(None, [self.who_solved_more(), self._verdict()]))

    def who_solved_more(self) -> str:
        """Empty if several solvers solved equally many instances, or a single one solved all."""
        solved, attempted = self.summary["solved"], self.summary["attempted"]
        most, fewer = solved.index[solved == solved.max()], solved.index[solved < solved.max()]
        if fewer.empty:
            unsolved = len(solved) == 1 and solved.iloc[0] < attempted.iloc[0]
            counts = f"{solved.iloc[0]:,} of {counted(attempted.iloc[0], 'instance')}"
            return f"{most[0]} solved {counts}." if unsolved else ""
        others = [f"{name} solved {solved[name]:,} of {attempted[name]:,}" for name in fewer]
        if len(others) > _NAMED:
            others = [f"the other {len(fewer)} solved at most {solved[fewer].max():,}"]
        count = f"{solved.max():,}"
        if attempted[most].nunique() == 1:
            count += f" of {attempted[most[0]]:,}"
        return f"{_named(most)} solved more instances: {count}, while {_listed(others)}."

    def _verdict(self) -> str:
        name = self._leader
        deviations = self.comparison.deviations[name].dropna()
        mean = deviations.mean()
        figures = f"on average {abs(mean):.2f}% {'better' if mean < 0 else 'worse'} than"
        figures += f" {self.reference}, over {counted(len(deviations), 'instance')}"
        if deviations.empty:
            figures = f"on instances that have no value for {self.reference}"
        if self._winner:
            return f"{name} is best: {figures}."
        if len(self.summary) == 1:
            return (
                f"{name} is {figures}."
                if len(deviations)
                else f"No solved instance has a value for {self.reference}."
            )
        pairs = self._pairs_of_leader()
        if not pairs:
            return f"No other solver attempted the instances of {name}, so there is no ranking."
        if pairs[0].is_level and pairs[0].both_solved == self.summary["solved"].max():
            return f"{pairs[0].first} and {pairs[0].second} are level: {figures}."
        if deviations.empty:
            return "These runs show no winner."
        if self.means_are_comparable and mean == self.summary["mean"].min():
            return f"These runs show no winner. {name} has the lowest mean: {figures}."
        return f"These runs show no winner. {name} is {figures}."

    def significance(self) -> str | None:
        """The evidence behind the headline: the leader against the runner-up, and the others."""
        pairs = self._pairs_of_leader() if self.summary["solved"].sum() else []
        if not pairs:
            return None
        text = statement(pairs[0])
        others = [
            pair.second if pair.first == self._leader else pair.first
            for pair in pairs[1:]
            if not (pair.first == self._leader and pair.is_significant)
        ]
        if others:
            text += f" {self._leader} has no significant lead over {_named(others)}."
        return text

    def validity(self) -> tuple[bool, str]:
        """Whether every run can be trusted, and a line that says so or says why not."""
        runs = self.comparison.runs
        faults = {
            "invalid": (runs["status"] == "invalid").sum(),
            "flagged by the audit": runs["audit"].notna().sum(),
            "crashed": (runs["ended_by"] == "crash").sum(),
            "disturbed": runs["disturbed"].notna().sum(),
        }
        if listed := [f"{count:,} {fault}" for fault, count in faults.items() if count]:
            return False, f"Of {counted(len(runs), 'run')}: {', '.join(listed)}."
        if not runs["checked"].all():
            claims = (~runs["checked"]).sum()
            return False, f"{claims:,} of {counted(len(runs), 'run')} are unchecked claims."
        return True, "Every schedule was checked. No run was invalid, and no claim was refuted."

    @cached_property
    def _timed_in_cpu(self) -> "pd.Series[bool]":
        """For each solver that has times, whether they are CPU times."""
        times = self.comparison.times.dropna(subset="seconds")
        return times["is_cpu"].groupby(self.comparison.runs["entrant"], sort=False).any()

    @property
    def time_unit(self) -> str:
        """`CPU seconds` if all times are, and otherwise `seconds`."""
        is_cpu = self._timed_in_cpu
        return "CPU seconds" if is_cpu.any() and is_cpu.all() else "seconds"

    @property
    def clock_note(self) -> str:
        """A sentence with a leading space if only some solvers are timed in CPU seconds."""
        is_cpu = self._timed_in_cpu
        if is_cpu.all() or not is_cpu.any():
            return ""
        return f" Times are CPU seconds only for {', '.join(is_cpu.index[is_cpu])}."

    def main_table(self, with_intervals: bool = True) -> Table:
        """One row per solver, in the order of the summary."""
        header = ["Solver", "Mean %", *["95% interval"] * with_intervals]
        header += ["Solved", "Wins", "Ties", "Records"]
        header.append(f"Mean {self.time_unit.replace('seconds', 's')}")
        shows_common = not self.means_are_comparable and not self.common.empty
        header += ["Common %"] * shows_common
        rows = []
        for name, row in self.summary.iterrows():
            cells = [str(name), figure(row["mean"])]
            if with_intervals:
                cells.append(" to ".join(map(figure, self.intervals.get(str(name), ()))))
            cells.append(f"{row['solved']:.0f} of {row['attempted']:.0f}")
            cells += [plain(row[column]) for column in ("wins", "ties", "records")]
            cells.append(figure(row["seconds"], 3))
            rows.append(cells + [figure(row["common_mean"])] * shows_common)
        table = Table("Summary", header, rows, self._main_note(), name="summary")
        same_attempts = has_same_rows(self.comparison.success)
        least = [1] if self.means_are_comparable else []
        return with_best(table, least, [header.index("Wins")] if same_attempts else [])

    def _main_note(self) -> str:
        comparison = self.comparison
        measured = comparison.deviations.notna().any(axis=1)
        reference = comparison.reference()
        common = counted(len(self.common), "instance")
        note = f"Mean % is the deviation from {self.reference} over"
        if self.means_are_comparable:
            note += f" the {common} solved by all that solved any."
        else:
            note += " the instances that each solver solved. These differ, so the means do not"
            note += " rank the solvers; the pairwise tests do."
            if len(self.common):
                note += f" Common % is over the {common} solved by all that solved any."
        note += self.clock_note
        unpublished = (comparison.has_stand_in & measured).sum()
        if comparison.against == "best-known" and unpublished:
            note += f" For {counted(unpublished, 'instance')} nothing is published,"
            note += " and the best of these runs stands in."
        if lacking := (reference.isna() & comparison.values.notna().any(axis=1)).sum():
            note += f" {lacking:,} solved instances have no such reference,"
            note += " and count as solved only."
        if zeros := ((reference == 0) & measured).sum():
            note += f" {zeros:,} have the reference 0: there, any other value counts as 100%."
        runs = comparison.runs
        is_provisional = runs["best_known_provisional"].eq(True)
        if comparison.against == "best-known" and is_provisional.any():
            count = counted(runs.loc[is_provisional, "digest"].nunique(), "instance")
            note += f" For {count} the best known value is provisional: it is benchkit's own,"
            note += " from a short search, and may be far from the optimum."
        for caveat, beaten in comparison.improvements.groupby("caveat", sort=False):
            count = counted(beaten["digest"].nunique(), "instance")
            note += f" {no_record_text(count, str(caveat))}"
        return note

    def fault_table(self) -> Table:
        """The runs that crashed or were flagged by the audit."""
        runs = self.comparison.runs
        faulty = runs[runs["audit"].notna() | (runs["ended_by"] == "crash")]
        rows = []
        for _, run in faulty.head(LISTED).iterrows():
            finding = "; ".join(run[["audit", "error"]].dropna())
            if run["ended_by"] == "crash" and pd.notna(run["log"]) and run["log"] not in finding:
                finding += f" (see {run['log']})"
            rows.append([run["instance"], run["entrant"], run["status"], finding])
        header = ["Instance", "Solver", "Status", "Finding"]
        return Table("What went wrong", header, rows, cut_note(len(faulty)), 4, name="faults")

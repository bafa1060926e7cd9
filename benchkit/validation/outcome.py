"""What a validation found: for each entry, for each row of a table of claims, and in all."""

import os
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from benchkit.check.verdict import Verdict
from benchkit.claims.bounds import BestKnown
from benchkit.library.entry import Entry

CLAIM_VERDICTS = ("confirmed", "false", "without a schedule")


@dataclass
class Judged:
    """`outcome` is feasible, infeasible, unreadable, unknown (instance), or claim (no schedule).

    `comparison` is with the best known: worse, equal, better, or first if none is known.
    `audit` says which of the entry's claims are false, and `reading` how its file was read.
    A better schedule `is_record` unless the `best_known_caveat` names what it beats instead.
    `solver`, `budget` and `seed` are known only for the entries of a run folder.
    """

    source: str
    instance: str
    outcome: str
    reason: str | None = None
    objective: float | None = None
    claimed: float | None = None
    claimed_bound: float | None = None
    claimed_status: str | None = None
    best_known: float | None = None
    comparison: str | None = None
    audit: str | None = None
    certificate: str | None = None
    reading: str | None = None
    violations: list[dict[str, Any]] = field(default_factory=list)
    best_known_standing: str | None = None
    is_record: bool = False
    best_known_provisional: bool = False
    best_known_caveat: str | None = None
    solver: str | None = None
    budget: str | None = None
    seed: int | None = None

    def to_json(self) -> dict[str, Any]:
        return {**vars(self), "feasible": self.outcome == "feasible"}


class JudgedClaim(NamedTuple):
    """A row of a paper's table. `verdict` is one of `CLAIM_VERDICTS`.

    `checked` is the value that the row was compared with: that of one schedule, or the `statistic`
    of several. `solver` made those schedules. A claim `is_impossible` if a bound rules it out.
    """

    instance: str
    line: int
    claimed: float
    verdict: str
    checked: float | None = None
    reason: str | None = None
    is_impossible: bool = False
    solver: str | None = None
    statistic: str | None = None


class JudgedTable(NamedTuple):
    """A paper's table, of which the values in `column` were held against the schedules."""

    source: str
    column: str
    rows: list[JudgedClaim]
    ignored: list[str]

    def count(self, verdict: str) -> int:
        return sum(row.verdict == verdict for row in self.rows)

    def to_json(self) -> dict[str, Any]:
        return {
            "source": self.source,
            "column": self.column,
            "confirmed": self.count("confirmed"),
            "false": self.count("false"),
            "without_schedule": self.count("without a schedule"),
            "rows": [row._asdict() for row in self.rows],
            "ignored": self.ignored,
        }


class Record(NamedTuple):
    """A checked schedule that is better than the best known, or the first for its instance."""

    judged: Judged
    entry: Entry
    verdict: Verdict
    known: BestKnown


@dataclass
class Validation:
    """`missing` and `doubled` are ids. `ignored` has the files and lines that are in no entry."""

    entries: list[Judged]
    missing: list[str]
    doubled: list[str]
    records: list[Record] = field(repr=False)
    ignored: list[str] = field(default_factory=list)
    table: JudgedTable | None = None
    submission: Path = Path()

    def path_of(self, source: str) -> str:
        """An entry's file, from the name of the submission on."""
        return source.removeprefix(f"{self.submission.parent}{os.sep}")

    def count(self, *outcomes: str) -> int:
        return sum(entry.outcome in outcomes for entry in self.entries)

    @property
    def rejected(self) -> int:
        return self.count("infeasible", "unreadable", "unknown")

    @property
    def false_claims(self) -> int:
        in_table = self.table.count("false") if self.table else 0
        return in_table + sum(entry.audit is not None for entry in self.entries)

    def to_json(self) -> dict[str, Any]:
        compared = Counter(entry.comparison for entry in self.entries)
        return {
            "feasible": self.count("feasible"),
            "rejected": self.rejected,
            "false_claims": self.false_claims,
            **{word: compared[word] for word in ("worse", "equal", "better", "first")},
            "records": sum(record.judged.is_record for record in self.records),
            "missing": self.missing,
            "unknown": [entry.instance for entry in self.entries if entry.outcome == "unknown"],
            "doubled": self.doubled,
            "ignored": self.ignored,
            "schedules": [entry.to_json() for entry in self.entries if entry.outcome != "claim"],
            "claims": [entry.to_json() for entry in self.entries if entry.outcome == "claim"],
            "table": self.table and self.table.to_json(),
        }

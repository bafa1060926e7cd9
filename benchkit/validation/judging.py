"""Judges each entry of a submission, and the submission as a whole."""

import logging
import os
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path
from typing import NamedTuple

from benchkit.check.verdict import Verdict
from benchkit.claims.answers import Statement, check_claimed
from benchkit.claims.bounds import BestKnown
from benchkit.claims.judging import Claim, Evidence
from benchkit.claims.values import is_better
from benchkit.formats.schedules.hints import NO_HINTS, Hints
from benchkit.formats.text.decoding import read_text
from benchkit.formats.text.ignored import list_ignored
from benchkit.library.bounds.ledger import best_known_of
from benchkit.library.entry import Entry
from benchkit.model.errors import InputError
from benchkit.progress import progress_bar
from benchkit.validation.attribution import Attribution, require_statistic
from benchkit.validation.auditing import judge_table
from benchkit.validation.claims_table import read_claims
from benchkit.validation.entries import Intake, Submitted
from benchkit.validation.naming import Names
from benchkit.validation.outcome import Judged, Record, Validation
from benchkit.validation.submissions import entries_of

_NO_STATEMENT = Statement(Claim(), None, [])
_log = logging.getLogger("benchkit")


class TableOfClaims(NamedTuple):
    """A paper's table, and what the user says about the values in it."""

    path: Path
    column: str | None = None
    solver: str | None = None
    statistic: str | None = None

    @classmethod
    def of(cls, path: str | os.PathLike[str] | None, *about: str | None) -> "TableOfClaims | None":
        """The table, if one is given. `about` are its column, solver and statistic."""
        if path is None:
            if any(part is not None for part in about):
                _log.warning("without --claims, the options for a table of claims are ignored")
            return None
        table = cls(Path(path), *about)
        require_statistic(table.statistic)
        return table


def validate_submission(
    path: Path,
    instances: list[Entry],
    reference: str | None = None,
    hints: Hints = NO_HINTS,
    claims: TableOfClaims | None = None,
) -> Validation:
    """Check every schedule, and judge what the files and the table of `claims` say."""
    intake = Intake(Names(instances), hints)
    table = None
    if claims is not None:  # first, so that a fault in it shows before the long part
        table = read_claims(read_text(claims.path), str(claims.path), intake.names, claims.column)
    known = dict(zip(instances, best_known_of(instances, reference), strict=True))
    results = []
    by_instance: dict[Entry, list[tuple[Judged, Statement]]] = defaultdict(list)
    best: dict[Entry, Record] = {}
    seen: Counter[tuple[Entry, str]] = Counter()
    with progress_bar("checking", None) as advance:
        for submitted in entries_of(path, intake):
            if claims is not None and _is_same_file(submitted.source, claims.path):
                continue
            result, entry, verdict, statement = _judge(submitted)
            if submitted.run is not None:
                result.solver, result.budget, result.seed = submitted.run
            results.append(result)
            advance(1)
            if entry is None:
                continue
            by_instance[entry].append((result, statement))
            seen[entry, submitted.author] += 1
            if verdict and verdict.feasible and _is_best_yet(result, best.get(entry)):
                best[entry] = Record(result, entry, verdict, known[entry])
    if not results:
        passed_over = f" (ignored {list_ignored(intake.ignored)})" if intake.ignored else ""
        raise InputError(f"there is no schedule in it{passed_over}", str(path))
    library = {entry: Evidence.of(own) for entry, own in known.items()}
    evidence = _with_submitted(library, best.values())
    for entry, of_entry in by_instance.items():
        for result, statement in of_entry:
            _compare(result, statement, known[entry], library[entry], evidence[entry])
    judged_table = None
    if claims is not None and table is not None:
        attribution = Attribution(table, results, path, claims.solver, claims.statistic)
        judged_table = judge_table(table, intake.names, attribution, evidence)
    return Validation(
        results,
        [one.id for one in instances if one not in by_instance and not known[one].infeasible],
        list(dict.fromkeys(entry.id for (entry, _), times in seen.items() if times > 1)),
        [record for record in best.values() if record.judged.comparison in ("better", "first")],
        intake.ignored,
        judged_table,
        path,
    )


def _with_submitted(
    library: dict[Entry, Evidence], best: Iterable[Record]
) -> dict[Entry, Evidence]:
    """Add the submission's best schedules. Each counts under every name of its instance."""
    values = defaultdict(list)
    for record in best:
        values[record.entry.short_digest].append(record.verdict.objective or 0)
    return {
        entry: known.with_schedule(known.scale.best(own), "in this submission")
        if (own := values.get(entry.short_digest))
        else known
        for entry, known in library.items()
    }


def _is_same_file(source: str, claims: Path) -> bool:
    return Path(source).name == claims.name and Path(source).resolve() == claims.resolve()


def _is_best_yet(result: Judged, best: Record | None) -> bool:
    if best is None:
        return True
    return is_better(result.objective or 0, best.judged.objective or 0, best.known.sense)


def _judge(submitted: Submitted) -> tuple[Judged, Entry | None, Verdict | None, Statement]:
    try:
        entry = submitted.find()
    except InputError as error:
        outcome = "unreadable" if error.source else "unknown"
        return (
            Judged(submitted.source, submitted.name, outcome, str(error)),
            None,
            None,
            _NO_STATEMENT,
        )
    try:
        instance = entry.load()
        answer = submitted.read(instance)
        if answer.is_empty:
            raise InputError("there is neither a schedule nor a claim", submitted.source)
        verdict = None
        if answer.solution is not None:
            verdict = check_claimed(instance, answer.solution, answer.objective)
    except InputError as error:
        return (
            Judged(submitted.source, entry.id, "unreadable", str(error)),
            entry,
            None,
            _NO_STATEMENT,
        )
    result = Judged(
        submitted.source,
        entry.id,
        "claim",
        claimed=answer.objective,
        claimed_bound=answer.bound,
        claimed_status=answer.status,
        reading=answer.reading,
    )
    if verdict is not None:
        result.outcome = "feasible" if verdict.feasible else "infeasible"
        result.objective = verdict.objective
        result.reason = verdict.reason or None
        result.violations = list(map(asdict, verdict.violations))
    return result, entry, verdict, Statement.of(answer, verdict)


def _compare(
    result: Judged, statement: Statement, known: BestKnown, library: Evidence, everything: Evidence
) -> None:
    """Fill in the entry's comparison with the best known value, and its audit."""
    best = known.best.value if known.best else None
    value = result.objective
    result.best_known = best
    result.best_known_standing = known.standing(known.best)
    result.best_known_provisional = known.is_provisional
    result.best_known_caveat = known.caveat or None
    result.audit = "; ".join(statement.judged(everything).findings) or None
    if value is None:
        return
    result.reason = library.correction(value)
    if best is None:
        result.comparison = "first"
    elif known.scale.matches(best, value):
        result.comparison = "equal"
    else:
        result.comparison = "better" if is_better(value, best, known.sense) else "worse"
    # Under a reference, the schedule may beat today's value as well, or fall short of it.
    today = known.today or known
    if today.best and today.best.value is not None and result.comparison in ("better", "first"):
        if is_better(value, today.best.value, known.sense):
            result.best_known_caveat = today.caveat or None
        result.is_record = result.best_known_caveat is None

"""Judges each entry of a submission, and the submission as a whole."""

from collections import Counter, defaultdict
from dataclasses import asdict
from pathlib import Path

from benchkit.check.checker import check_schedule
from benchkit.check.verdict import Verdict
from benchkit.claims.bounds import BestKnown
from benchkit.claims.values import is_better
from benchkit.formats.schedules.hints import NO_HINTS, Hints
from benchkit.formats.text.decoding import read_text
from benchkit.formats.text.ignored import list_ignored
from benchkit.library.bounds.ledger import best_known_of
from benchkit.library.entry import Entry
from benchkit.model.errors import InputError
from benchkit.progress import progress_bar
from benchkit.validation.auditing import compare, judge_claim
from benchkit.validation.claims_table import ClaimsTable, read_claims
from benchkit.validation.entries import Intake, Submitted
from benchkit.validation.naming import Names
from benchkit.validation.outcome import Judged, JudgedClaim, JudgedTable, Record, Validation
from benchkit.validation.own_claims import false_values
from benchkit.validation.submissions import entries_of

_VIOLATIONS_KEPT = 20


def validate_submission(
    path: Path,
    instances: list[Entry],
    reference: str | None = None,
    hints: Hints = NO_HINTS,
    claims: Path | None = None,
    claims_column: str | None = None,
) -> Validation:
    """`claims` is a paper's table, whose values are held against the submission's schedules."""
    intake = Intake(Names(instances), hints)
    table = None
    if claims is not None:  # first, so that a fault in it shows before the long part
        table = read_claims(read_text(claims), str(claims), intake.names, claims_column)
    known = dict(zip(instances, best_known_of(instances, reference), strict=True))
    results = []
    by_instance: dict[Entry, list[Judged]] = defaultdict(list)
    best: dict[Entry, Record] = {}
    seen: Counter[tuple[Entry, str]] = Counter()
    with progress_bar("checking", None) as advance:
        for submitted in entries_of(path, intake):
            if claims is not None and _is_same_file(submitted.source, claims):
                continue
            result, entry, verdict = _judge(submitted)
            results.append(result)
            advance(1)
            if entry is None:
                continue
            by_instance[entry].append(result)
            seen[entry, submitted.author] += 1
            if verdict and verdict.feasible and _is_best_yet(result, best.get(entry)):
                best[entry] = Record(result, entry, verdict, known[entry])
    if not results:
        passed_over = f" (ignored {list_ignored(intake.ignored)})" if intake.ignored else ""
        raise InputError(f"there is no schedule in it{passed_over}", str(path))
    for entry, of_entry in by_instance.items():
        for result in of_entry:
            compare(result, known[entry], best[entry].judged.objective if entry in best else None)
    return Validation(
        results,
        [one.id for one in instances if one not in by_instance and not known[one].infeasible],
        list(dict.fromkeys(entry.id for (entry, _), times in seen.items() if times > 1)),
        [record for record in best.values() if record.judged.comparison in ("better", "first")],
        intake.ignored,
        table and _judge_table(table, intake.names, by_instance, known),
    )


def _is_same_file(source: str, claims: Path) -> bool:
    return Path(source).name == claims.name and Path(source).resolve() == claims.resolve()


def _is_best_yet(result: Judged, best: Record | None) -> bool:
    if best is None:
        return True
    return is_better(result.objective or 0, best.judged.objective or 0, best.known.sense)


def _judge(submitted: Submitted) -> tuple[Judged, Entry | None, Verdict | None]:
    try:
        entry = submitted.find()
    except InputError as error:
        outcome = "unreadable" if error.source else "unknown"
        return Judged(submitted.source, submitted.name, outcome, str(error)), None, None
    try:
        instance = entry.load()
        answer = submitted.read(instance)
        if answer.is_empty:
            raise InputError("there is neither a schedule nor a claim", submitted.source)
        verdict = None if answer.solution is None else check_schedule(instance, answer.solution)
    except InputError as error:
        return Judged(submitted.source, entry.id, "unreadable", str(error)), entry, None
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
        result.audit = "; ".join(false_values(answer, verdict)) or None
        result.violations = list(map(asdict, verdict.violations[:_VIOLATIONS_KEPT]))
    return result, entry, verdict


def _judge_table(
    table: ClaimsTable,
    names: Names,
    by_instance: dict[Entry, list[Judged]],
    known: dict[Entry, BestKnown],
) -> JudgedTable:
    rows = []
    for claim in table.claims:
        try:
            entry = names.find(claim.name)
        except InputError as error:
            verdict = "without a schedule"
            rows.append(JudgedClaim(claim.name, claim.line, claim.value, verdict, None, str(error)))
        else:
            rows.append(judge_claim(claim, entry.id, by_instance.get(entry, []), known[entry]))
    return JudgedTable(table.source, table.column, rows, table.ignored)

"""Checks one file with a schedule, and judges what it claims."""

from benchkit.check.verdict import Verdict
from benchkit.claims.answers import Statement, check_claimed
from benchkit.claims.judging import Evidence
from benchkit.claims.values import Scale
from benchkit.formats.schedules.answer import Answer
from benchkit.formats.schedules.reading import require_solution
from benchkit.library.entry import Entry
from benchkit.model.errors import InputError


def check_file(entry: Entry, answer: Answer, source: str) -> tuple[Verdict, list[str]]:
    """The verdict on the file's schedule, and a phrase for each of its claims that is false."""
    instance = entry.load()
    solution = require_solution(answer, source)
    try:
        verdict = check_claimed(instance, solution, answer.objective)
    except InputError as error:
        raise InputError(error.cause, error.source or source, error.place) from None
    statement = Statement.of(answer, verdict)
    evidence = Evidence(Scale.of(instance.features))
    if statement.claim.is_proof:  # a plain check should not wait for tables of bounds
        from benchkit.library.bounds.ledger import evidence_of

        evidence = evidence_of([entry])[entry]
    return verdict, statement.judged(evidence).findings

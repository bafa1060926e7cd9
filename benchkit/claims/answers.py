"""Checks the schedule in a file, and judges what the file says about it."""

from benchkit.check.checker import check_schedule
from benchkit.check.orders import earliest_schedule
from benchkit.check.timing import can_be_timed, gains_by_waiting
from benchkit.check.verdict import Verdict
from benchkit.claims.judging import Claim, Evidence, Ruling, false_value
from benchkit.claims.values import Scale
from benchkit.formats.schedules.answer import Answer
from benchkit.model.errors import InputError
from benchkit.model.schedule import Schedule, Solution
from benchkit.model.shop import Instance

_NEEDS_STARTS = (
    "this shop has a cost for being early, so an order of jobs does not settle the value, and"
    " benchkit cannot find its best timing here; give the start of each operation"
)


def check_claimed(instance: Instance, solution: Solution, claimed: float | None) -> Verdict:
    """Check a solution whose author may have stated its value.

    Under an earliness cost, an order of jobs stands for its best timing. It stands for its
    earliest timing instead if the author states exactly the value of that.

    Raises:
        InputError: If the solution has the wrong shape, or its timing cannot be told.
    """
    verdict = check_schedule(instance, solution)
    if isinstance(solution, Schedule) or not gains_by_waiting(instance):
        return verdict
    earliest = earliest_schedule(instance, solution)
    if isinstance(earliest, Schedule) and claimed is not None:
        at_once = check_schedule(instance, earliest)
        scale = Scale.of(instance.features)
        if at_once.objective is not None and scale.matches(claimed, at_once.objective):
            return at_once
    if verdict.feasible and not can_be_timed(instance):
        raise InputError(_NEEDS_STARTS)
    return verdict


def needs_evidence(answer: Answer) -> bool:
    """Whether a file with a schedule claims something that only other results can refute."""
    return answer.bound is not None or answer.status in ("optimal", "infeasible")


def judge_answer(answer: Answer, verdict: Verdict | None, evidence: Evidence) -> Ruling:
    """Judge a file's claims. `verdict` is that on its schedule, if it has one."""
    claim = Claim(answer.objective, answer.bound, answer.status)
    if verdict is None:
        return evidence.judge(claim)
    if verdict.objective is None:  # the value fails with its schedule, and is not counted twice
        return evidence.judge(claim._replace(value=None))
    ruling = evidence.judge(claim, verdict.objective)
    makespan = int(verdict.schedule.ends.max(initial=0))
    false_makespan = false_value("makespan", answer.makespan, makespan, Scale())
    return ruling._replace(findings=[*false_makespan, *ruling.findings])

"""Checks the schedule in a file, and judges what the file says about it."""

from typing import NamedTuple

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
    if claimed is not None and isinstance(
        earliest := earliest_schedule(instance, solution), Schedule
    ):
        at_once = check_schedule(instance, earliest)
        scale = Scale.of(instance.features)
        if at_once.objective is not None and scale.matches(claimed, at_once.objective):
            return at_once
    if verdict.feasible and not can_be_timed(instance):
        raise InputError(_NEEDS_STARTS)
    return verdict


class Statement(NamedTuple):
    """What a file claims, with the checked value of its schedule if that is feasible.

    `findings` has what the schedule refutes without any other evidence, apart from the value.
    """

    claim: Claim
    checked: float | None
    findings: list[str]

    @classmethod
    def of(cls, answer: Answer, verdict: Verdict | None) -> "Statement":
        """`verdict` is that on the file's schedule, if it has one."""
        claim = Claim(answer.objective, answer.bound, answer.status)
        if verdict is None:
            return cls(claim, None, [])
        if verdict.objective is None:  # the value fails with its schedule, and is not counted twice
            return cls(claim._replace(value=None), None, [])
        makespan = int(verdict.schedule.ends.max(initial=0))
        findings = false_value("makespan", answer.makespan, makespan, Scale())
        return cls(claim, verdict.objective, findings)

    def judged(self, evidence: Evidence) -> Ruling:
        """The ruling on all of the file's claims."""
        ruling = evidence.judge(self.claim, self.checked)
        return ruling._replace(findings=[*ruling.findings, *self.findings])

"""Holds what a file claims against its own schedule. Published bounds play no part here."""

from collections.abc import Iterator

from benchkit.check.verdict import Verdict
from benchkit.claims.values import is_better, same_value, sides
from benchkit.formats.schedules.answer import Answer


def false_values(answer: Answer, verdict: Verdict) -> Iterator[str]:
    """A phrase for a claimed objective or makespan that the checked schedule does not have."""
    if verdict.objective is None:
        return
    if answer.objective is not None and not same_value(answer.objective, verdict.objective):
        yield f"claims the objective {answer.objective:.15g}, but it is {verdict.objective}"
    makespan = int(verdict.schedule.ends.max(initial=0))
    if answer.makespan is not None and not same_value(answer.makespan, makespan):
        yield f"claims the makespan {answer.makespan:.15g}, but it is {makespan}"


def false_proofs(answer: Answer, verdict: Verdict, sense: str) -> Iterator[str]:
    """A phrase for a claimed bound or infeasibility that the schedule itself refutes."""
    if verdict.objective is None:
        return
    witness = f"its schedule has {verdict.objective}"
    if answer.status == "infeasible":
        yield f"claims that the instance is infeasible, but {witness}"
    if answer.bound is not None and is_better(verdict.objective, answer.bound, sense):
        yield f"claims the {sides(sense)[1]} bound {answer.bound:.15g}, but {witness}"

"""Gives a run its status, after its claims have been judged."""

from typing import Any, NamedTuple

from benchkit.claims.judging import Claim, Evidence
from benchkit.claims.values import Scale


class Witness(NamedTuple):
    """The value of a checked schedule, and the solver that found it."""

    value: float
    source: str


class Audited(NamedTuple):
    """A run's status, its bound if that stands, and what is wrong with its claims."""

    status: str
    bound: float | None
    findings: list[str]


def evidence_in(instance: dict[str, Any]) -> Evidence:
    """What the library knew of an instance when the journal recorded it."""
    scale = Scale(instance["sense"], instance.get("fractional", False))
    return Evidence.from_json(instance.get("without_reference", instance), scale)


def audit(run: dict[str, Any], library: Evidence, everything: Evidence) -> Audited:
    """Judge a run. `everything` is what the `library` knows, with the folder's best schedule."""
    if run.get("unsupported"):
        return Audited("unsupported", None, [])
    objective = run["objective"]
    ruling = everything.judge(Claim(None, run["bound"], run["claim"]), objective)
    findings = [*run["findings"], *ruling.findings]
    budget = run["limits"]["schedules"]
    if budget is not None and (run["schedules"] or 0) > budget:
        findings.append(f"used {run['schedules']} schedules, but the budget is {budget}")
    if run["invalid"]:
        status = "invalid"
    elif objective is not None:
        findings += filter(None, [library.correction(objective)])
        status = "optimal" if everything.is_closed_by(ruling) else "feasible"
    elif run["claim"] == "optimal":
        findings.append("claims optimality, but gave no schedule")
        status = "invalid"
    elif run["claim"] == "infeasible":
        status = ruling.status or "invalid"
    else:
        status = "unknown"
    return Audited(status, ruling.bound, findings)

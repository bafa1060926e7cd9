"""Holds a run's claims against the known bounds and the other runs' checked schedules."""

from typing import Any, NamedTuple

from benchkit.claims.values import is_better, sides


class Witness(NamedTuple):
    """That a schedule of this value exists, and who says so."""

    value: float
    source: str


def audit(
    run: dict[str, Any], instance: dict[str, Any], witness: Witness | None
) -> tuple[str, list[str]]:
    """The run's status and the findings. A refuted claim does not become a status."""
    if run.get("unsupported"):
        return "unsupported", []
    findings = list(run["findings"])
    objective = run["objective"]
    bound = run["bound"]
    sense = instance["sense"]
    found, proved = sides(sense)
    published = instance[f"{found}_bound"]
    if published is not None and (not witness or is_better(published, witness.value, sense)):
        witness = Witness(published, instance[f"{found}_bound_source"])
    known = witness and f"{witness.source} has {witness.value}"
    false_bound = (
        witness is not None and bound is not None and is_better(witness.value, bound, sense)
    )
    if false_bound:
        findings.append(f"claims the {proved} bound {bound}, but {known}")
    budget = run["limits"]["schedules"]
    if budget is not None and (run["schedules"] or 0) > budget:
        findings.append(f"used {run['schedules']} schedules, but the budget is {budget}")
    if run["claim"] == "infeasible" and witness is not None:
        findings.append(f"claims that the instance is infeasible, but {known}")
    if run["invalid"]:
        return "invalid", findings
    if objective is None:
        if run["claim"] == "optimal":
            return "invalid", [*findings, "claims optimality, but gave no schedule"]
        if run["claim"] == "infeasible":
            return "invalid" if witness else "infeasible", findings
        return "unknown", findings
    findings += _against_published(objective, instance)
    if run["claim"] == "optimal" and witness and is_better(witness.value, objective, sense):
        return "feasible", [*findings, f"claims that {objective} is optimal, but {known}"]
    closed = bound is not None and not false_bound and not is_better(bound, objective, sense)
    return "optimal" if run["claim"] == "optimal" or closed else "feasible", findings


def _against_published(objective: float, instance: dict[str, Any]) -> list[str]:
    """Here it is the published claim that is wrong."""
    if instance["status"] == "infeasible":
        return ["the schedule is checked, so the published claim of infeasibility is wrong"]
    side = sides(instance["sense"])[1]
    bound = instance[f"{side}_bound"]
    source = instance.get(f"{side}_bound_source")
    if bound is not None and is_better(objective, bound, instance["sense"]):
        return [f"the schedule is checked, so the {side} bound {bound} of {source} is wrong"]
    return []

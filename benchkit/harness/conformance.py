"""The conformance test: tiny instances with known optima, one for each feature."""

import json
from collections.abc import Callable, Iterator
from contextlib import closing
from typing import Any, NamedTuple

from benchkit.claims.judging import Evidence
from benchkit.claims.values import Scale
from benchkit.files import bundled
from benchkit.formats.json.instance_form import from_document
from benchkit.harness.execute.entering import describe_all, enter
from benchkit.harness.execute.pool import Pool
from benchkit.harness.execute.task import Task, execute
from benchkit.harness.plan.budget import Budget
from benchkit.harness.plan.solvers import Entrant, parse_spec
from benchkit.harness.store.audit import audit
from benchkit.harness.store.folder import Result
from benchkit.model.shop import Instance

_BUDGET = Budget("2", schedules=200)


class Finding(NamedTuple):
    """`outcome` is pass, note or FAIL."""

    solver: str
    test: str
    outcome: str
    detail: str = ""


def cases() -> list[tuple[Instance, float | None]]:
    """Each instance with its optimum; None if it is infeasible."""
    path = bundled("instances", "conformance.json")
    instances = [from_document(document, str(path)) for document in json.loads(path.read_bytes())]
    optima = [instance.metadata["optimum"] for instance in instances]
    return [
        (i, optimum if isinstance(optimum, int | float) else None)
        for i, optimum in zip(instances, optima, strict=True)
    ]


def conformance(spec: str | Callable[..., Any]) -> Iterator[Finding]:
    """A finding for each test instance that the solver supports."""
    specs = [parse_spec(spec)]
    with closing(Pool()) as pool:
        (solver,) = enter(specs, describe_all(specs, pool))
        tested = 0
        for instance, optimum in cases():
            first = _run(solver, instance, pool)
            if first.record.get("unsupported"):
                continue
            tested += 1
            outcome, detail = _judge(first.record, optimum, instance.sense)
            if outcome == "pass":
                outcome, detail = _compare(first, _run(solver, instance, pool))
            yield Finding(solver.label, instance.name, outcome, detail)
        if not tested:
            detail = "no test instance fits; declare a shape and an objective"
            yield Finding(solver.label, "features", "FAIL", detail)


def _compare(first: Result, again: Result) -> tuple[str, str]:
    """A search that the clock has ended cannot be expected to repeat itself."""
    if first.schedule == again.schedule:
        return "pass", ""
    by_clock = max(first.record["wall_seconds"], again.record["wall_seconds"]) > 1
    return "note" if by_clock else "FAIL", "the same seed gave another schedule"


def _run(solver: Entrant, instance: Instance, pool: Pool) -> Result:
    return execute(
        Task("", instance.name, instance, solver, _BUDGET.limits(1, 1), str(_BUDGET), 0), pool
    )


def _judge(record: dict[str, Any], optimum: float | None, sense: str) -> tuple[str, str]:
    nothing = Evidence(Scale(sense))
    known = nothing if optimum is None else nothing.with_schedule(optimum, "the optimum")
    status, _, findings = audit(record, nothing, known)
    in_grace = record["wall_seconds"] < record["limits"]["seconds"] + record["limits"]["grace"]
    if record["ended_by"] != "solver" and not (record["ended_by"] == "time" and in_grace):
        findings.append(record["error"] or f"it was ended for {record['ended_by']}")
    if findings:
        return "FAIL", "; ".join(findings)
    if record["late"]:
        return "note", "it answered only after the limit"
    if status == "unknown" and optimum is not None:
        return "note", record["error"] or "it found no schedule"
    return "pass", ""

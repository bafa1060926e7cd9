"""One run from start to record. The same code serves the local machine and a cluster's workers."""

import hashlib
import tempfile
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import IO, Any, NamedTuple

from benchkit.formats.base import CannotHold
from benchkit.formats.json.documents import json_text
from benchkit.formats.reading import parse_instances
from benchkit.formats.registry import parse_spec
from benchkit.formats.schedules.reading import to_document
from benchkit.formats.writing import file_extension, instance_text
from benchkit.harness.execute.judging import Judgement
from benchkit.harness.execute.log import Log
from benchkit.harness.execute.pool import Pool
from benchkit.harness.execute.supervision import Ending, Supervision
from benchkit.harness.plan.budget import Limits
from benchkit.harness.plan.cores import Cpus
from benchkit.harness.plan.dependencies import Dependencies
from benchkit.harness.plan.machine import this_machine
from benchkit.harness.plan.solvers import Entrant
from benchkit.harness.store.folder import Result
from benchkit.harness.worker.messages import Job, read_frames
from benchkit.model.errors import BenchkitError
from benchkit.model.shop import Instance, renamed
from benchkit.plugins.discovery import BrokenPlugin
from benchkit.plugins.draws import derive_seed

_ATTEMPTS = 3


class Task(NamedTuple):
    """One run. If it has a `log`, the solver's output is kept there while it runs."""

    key: str
    instance_id: str
    instance: Instance
    solver: Entrant
    limits: Limits
    budget: str
    seed: int
    log: Path | None = None
    view: str | None = None


class Attempt(NamedTuple):
    """What is known of a run before its reports are checked. Those after `deadline` are late."""

    ending: Ending
    deadline: float
    log: str = ""
    dependencies: Dependencies | None = None
    is_random: bool = False


class Terminated(BenchkitError):
    """A signal from outside has ended the worker, so the run says nothing of the solver."""


Recorder = Callable[[Task, Result], None]


def execute(task: Task, pool: Pool, cpus: Cpus = frozenset()) -> Result:
    """Makes the run in a worker of the pool, on these processors if any are given."""
    for _ in range(_ATTEMPTS):
        try:
            return judged(
                task, lambda job, reports: _supervise(task, job._replace(cpus=cpus), pool, reports)
            )
        except Terminated:
            continue
    raise Terminated(f"something keeps ending the workers of {task.solver.label} with a signal")


def _supervise(task: Task, job: Job, pool: Pool, reports: IO[bytes]) -> Attempt:
    solver = task.solver
    with pool.worker(solver.target) as worker:
        if worker.description and worker.description.fingerprint != solver.description.fingerprint:
            raise BrokenPlugin(
                f"the code of {solver.label} is not what it was when the command began"
            )
        watch = pool.watch(solver.target.folder)
        began = time.time_ns()
        with watch.recording() as opened, closing(worker.start(job, Log(task.log))) as run:
            supervision = Supervision(run, task.limits, reports, watch)
            ending = supervision.watch()
        if worker.was_terminated(_patience(ending)):
            raise Terminated
        if not worker.steps and not worker.has_ended:
            worker.prepare()  # the server forks while we check
        dependencies = worker.uses.of_run(supervision.used, opened, began, solver)
    # An exception names its cause. An exit status does not, but the last line often does.
    is_status = (ending.error or "").startswith(("the program", "the solver exited"))
    if is_status and run.log.last_words:
        ending.error = f"{ending.error}: {run.log.last_words}"
    return Attempt(ending, supervision.deadline, str(run.log), dependencies, supervision.is_random)


def _patience(ending: Ending) -> float:
    """A batch system signals the processes of a job one by one, and the solver may be the first."""
    if any(sign in (ending.error or "") for sign in ("SIGTERM", "SIGKILL", "status 143")):
        return 0.5
    return 0.005 if ending.wall_seconds > 0.5 else 0


def judged(task: Task, attempt: Callable[[Job, IO[bytes]], Attempt]) -> Result:
    """Has `attempt` make the run and write its reports to a file, and then checks them."""
    machine = this_machine()
    record: dict[str, Any] = {
        "key": task.key,
        "digest": task.instance.digest,
        "view": task.view,
        "solver": task.solver.identity,
        "seed": task.seed,
        "solver_seed": derive_seed(task.instance.digest, task.seed),
        "budget": task.budget,
        "limits": task.limits._asdict(),
        "machine": machine["id"],
    }
    try:
        problem, seen = _handed(task.instance, task.solver)
    except CannotHold as refusal:
        return Result(record | vars(Ending(error=str(refusal))) | {"unsupported": True}, machine)
    judgement = Judgement(seen, task.solver.description.hints)
    with tempfile.SpooledTemporaryFile(2**24) as reports:
        job = Job(problem, task.solver.options, task.limits, record["solver_seed"])
        ending, deadline, log, dependencies, is_random = attempt(job, reports)
        reports.seek(0)
        judgement.judge(read_frames(reports), deadline)
    if ending.ended_by == "crash":
        log = log or f"{ending.error}\n"
    elif ending.ended_by == "solver" and judgement.unread:
        ending.error = judgement.unread
    record |= vars(ending)
    record["peak_memory_bytes"] = ending.peak_memory_bytes or None  # it ended before it was seen
    if judgement.refusal is not None and not judgement.reported:
        record |= {"error": judgement.refusal, "unsupported": True}
        return Result(record, machine, None, log, dependencies)
    record |= _verdict(judgement, ending)
    kept = judgement.rejected if judgement.fault else judgement.best
    schedule = None
    if kept is not None:
        document = to_document(kept, seen, task.instance_id, objective=record["objective"])
        schedule = json_text(document)
        if (is_random or task.solver.description.is_random) and judgement.claim is None:
            values = [point[2] for point in judgement.trace]
            record["outcome"] = hashlib.sha256(f"{schedule}{values}".encode()).hexdigest()[:12]
    return Result(record, machine, schedule, log, dependencies)


def _verdict(judgement: Judgement, ending: Ending) -> dict[str, Any]:
    overran = judgement.is_late and ending.ended_by == "solver"
    return {
        "ended_by": "time" if overran else ending.ended_by,
        "objective": None if judgement.fault else judgement.objective,
        "invalid": judgement.fault is not None,
        "late": judgement.is_late,
        "bound": judgement.bound,
        "claim": judgement.claim,
        "findings": judgement.findings,
        "reported": judgement.reported,
        "trace": judgement.trace,
    }


def _handed(instance: Instance, solver: Entrant) -> tuple[object, Instance]:
    """What the solver gets, and the instance with the names by which it will answer."""
    if lacking := instance.features - solver.description.features:
        raise CannotHold(f"the solver does not support {', '.join(sorted(lacking))}")
    spec = solver.description.instance_format
    if spec is None:
        return renamed(instance, instance.name), instance
    text = instance_text(instance if spec == "json" else replace(instance, distributions=()), spec)
    seen = parse_instances(text, instance.name, spec)[0] if parse_spec(spec)[0].read else instance
    return (text, file_extension(instance, spec)), seen

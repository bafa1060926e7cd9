"""Carries out an experiment in a run folder, doing only the runs that are missing or outdated."""

import logging
import tempfile
from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import asdict, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from benchkit.harness.execute.entering import describe_all, enter
from benchkit.harness.execute.local import run_locally
from benchkit.harness.execute.pool import Pool
from benchkit.harness.execute.supervision import ENFORCEMENT
from benchkit.harness.execute.task import Recorder, Task
from benchkit.harness.plan.cores import Cpus, reserved_cores
from benchkit.harness.plan.experiment import Experiment
from benchkit.harness.plan.machine import usable_cores
from benchkit.harness.plan.runs import PlannedRun, chosen_entries, facts_of, planned_runs
from benchkit.harness.plan.solvers import Entrant
from benchkit.harness.resuming import all_dependencies, code_of, outdated, runs_to_make
from benchkit.harness.seeds import warn_of_idle_seeds
from benchkit.harness.store.folder import Result, RunFolder, file_name, opened
from benchkit.harness.store.receipt import leave_receipt, remove_receipt, request_of
from benchkit.harness.store.results import Results, read_results, write_results
from benchkit.harness.store.samples import keep_samples
from benchkit.library.entry import Entry
from benchkit.model.errors import InputError
from benchkit.progress import progress_bar

_LONG_COMMAND_RUNS = 20
_log = logging.getLogger("benchkit")


def run_experiment(
    experiment: Experiment, path: Path, entries: list[Entry] | None = None
) -> Results:
    """Makes the runs, and writes the folder's tables. `entries` replaces the selectors."""
    entries = chosen_entries(experiment, entries)
    instances = facts_of(experiment, entries)
    with closing(Pool(experiment.threads)) as pool:
        solvers = enter(experiment.solvers, describe_all(experiment.solvers, pool))
        with opened(path) as folder:
            remove_receipt(path)
            changes = {solver.label: outdated(folder, solver) for solver in solvers}
            records = folder.with_old_runs(instances)
            views = [record["view"] for record in records]
            wanted = [list(planned_runs(experiment, entries, views, one)) for one in solvers]
            plan = _plan(wanted, folder, changes, experiment.rerun)
            if duplicates := len(records) - len({(r["digest"], r["view"]) for r in records}):
                _log.info("%d instances are copies of another, and share its runs", duplicates)
            jobs = min(experiment.jobs or _fitting_jobs(experiment), len(plan))
            pinned_jobs = jobs if experiment.cluster is None and jobs > 1 else 0
            with reserved_cores(pinned_jobs, experiment.threads) as cpus:
                command = _command(experiment, records, solvers, changes)
                folder.note(
                    "command", command | {"pinned_to": list(filter(None, map(sorted, cpus)))}
                )
                if experiment.rerun == "all":  # so that an interruption leaves no old run current
                    folder.note("withdrawn", {"keys": [run.key for run in plan]})
                keep_samples(path, entries)
                try:
                    _carry_out(plan, experiment, cpus or [Cpus()] * jobs, pool, folder)
                except BaseException:
                    pool.close()
                    with suppress(OSError):
                        write_results(path)
                    raise
            pool.close()
            results = write_results(path)
            # Without a receipt, the same command gives the warning again.
            warnings = sum(warn_of_idle_seeds(runs, folder) for runs in wanted)
            if _are_current(plan, solvers, folder) and not warnings:
                depends_on = [(s.target.folder, all_dependencies(folder, s)) for s in solvers]
                leave_receipt(path, request_of(experiment, instances), depends_on)
            return results


def debug_experiment(experiment: Experiment, entries: list[Entry] | None = None) -> Results:
    """Runs one solver in this process, up to its first failure. Nothing is kept."""
    from benchkit.harness.execute.foreground import describe_here, run_in_foreground

    entries = chosen_entries(experiment, entries)
    if (count := len(experiment.solvers)) > 1:
        raise InputError(f"--debug runs one solver, but there are {count}; choose one with -s")
    (spec,) = experiment.solvers
    (solver,) = enter([spec], {spec.target: describe_here(spec.target)})
    here = replace(experiment, jobs=1, cluster=None)
    with tempfile.TemporaryDirectory() as scratch, opened(Path(scratch)) as folder:
        instances = facts_of(here, entries)
        folder.note("command", _command(here, instances, [solver], {}))
        views = [instance["view"] for instance in instances]

        def record(task: Task, result: Result) -> None:
            folder.record(result, task.instance_id, task.solver.label)

        run_in_foreground(_tasks(list(planned_runs(here, entries, views, solver))), record)
        return read_results(folder.path)


def _fitting_jobs(experiment: Experiment) -> int:
    return max(usable_cores() // experiment.threads, 1)


def _plan(
    wanted: list[list[PlannedRun]],
    folder: RunFolder,
    changes: dict[str, dict[str, str]],
    rerun: str | None,
) -> list[PlannedRun]:
    """Solver by solver, so that workers stay warm."""
    plan = []
    for runs in filter(None, wanted):
        plan += runs_to_make(runs, folder, changes[runs[0].solver.label], rerun)
    _log.info("%d runs to make, %d already made", len(plan), sum(map(len, wanted)) - len(plan))
    return plan


def _are_current(plan: list[PlannedRun], solvers: list[Entrant], folder: RunFolder) -> bool:
    """Whether no run of this command is outdated already. If one is, that is said."""
    are_current = True
    for solver in solvers:
        changes = outdated(folder, solver)
        if not changes:
            continue
        for run in (run for run in plan if run.solver is solver):
            if why := changes.get(folder.runs[run.key].dependencies or ""):
                _log.warning("%s: %s; the same command makes those runs again", solver.label, why)
                are_current = False
                break
    return are_current


def _tasks(
    plan: list[PlannedRun], pool: Pool | None = None, logs: Path | None = None
) -> Iterator[Task]:
    last_use = {planned.solver.target: index for index, planned in enumerate(plan)}
    previous = None
    for index, planned in enumerate(plan):
        key, entry, solver, budget, limits, seed, view = planned
        if previous is None or previous.entry is not entry:
            instance = entry.load()
        if pool and (previous is None or previous.solver is not solver or index % 100 == 0):
            pool.retire({target for target, last in last_use.items() if last >= index})
        previous = planned
        log = logs and logs / file_name("log", solver.label, entry.id, seed, key)
        yield Task(key, entry.id, instance, solver, limits, str(budget), seed, log, view)


def _carry_out(
    plan: list[PlannedRun], experiment: Experiment, jobs: list[Cpus], pool: Pool, folder: RunFolder
) -> None:
    if not plan:
        return
    folder.reserve_space()
    crashed: set[str] = set()
    with progress_bar("running", len(plan)) as advance:

        def record(task: Task, result: Result) -> None:
            label = task.solver.label
            folder.record(result, task.instance_id, label)
            advance(1)
            # The summary names all crashes, but may be hours away.
            is_news = len(plan) > _LONG_COMMAND_RUNS and label not in crashed
            if result.record["ended_by"] == "crash" and is_news:
                crashed.add(label)
                log = folder.path / file_name("log", label, task.instance_id, task.seed, task.key)
                _log.warning("%s crashed: %s; see %s", label, result.record["error"], log)

        if experiment.cluster is None:
            _warn_of_crowding(experiment.jobs or len(jobs), experiment.threads)
            run_locally(_tasks(plan, pool, folder.path), jobs, pool, record)
        else:
            pool.close()
            _run_remotely(plan, experiment.cluster, folder, record)


def _warn_of_crowding(jobs: int, threads: int) -> None:
    if jobs * threads > (cores := usable_cores()):
        _log.warning(
            "jobs times threads is %d, but the cores are only %d: runs will slow each other down",
            jobs * threads,
            cores,
        )


def _run_remotely(
    plan: list[PlannedRun], cluster: str | dict[str, Any], folder: RunFolder, record: Recorder
) -> None:
    from benchkit.harness.execute.cluster.feeding import run_on_cluster

    run_on_cluster(_tasks(plan), [run.limits for run in plan], cluster, folder.path, record)


def _command(
    experiment: Experiment,
    instances: list[dict[str, Any]],
    solvers: list[Entrant],
    changes: dict[str, dict[str, str]],
) -> dict[str, Any]:
    """The settings in force, and all that a report must know of the instances."""
    return {
        "started": datetime.now(UTC).isoformat(timespec="seconds"),
        "selectors": list(map(str, experiment.instances)),
        "solvers": [
            {
                "label": solver.label,
                "identity": solver.identity,
                "version": solver.description.version,
                "options": solver.options,
                "references": solver.description.references,
                "files": code_of(solver),
                "outdated": changes.get(solver.label, {}),
            }
            for solver in solvers
        ],
        "budgets": [asdict(b) | {"time_limit": b.formula} for b in experiment.budgets],
        "seeds": len(experiment.seeds),
        "jobs": None if experiment.cluster else experiment.jobs or _fitting_jobs(experiment),
        "cluster": experiment.cluster,
        "reference": experiment.reference,
        "enforcement": ENFORCEMENT,
        "instances": instances,
    }

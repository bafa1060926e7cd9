"""Decides which runs of an experiment must be made, and says why any is made again."""

import logging
import os
from collections import Counter
from collections.abc import Iterable
from functools import cache
from typing import Any

from benchkit.harness.plan.dependencies import (
    Dependencies,
    change_text,
    fingerprint_of,
    key_of,
)
from benchkit.harness.plan.runs import PlannedRun
from benchkit.harness.plan.solvers import Entrant
from benchkit.harness.store.folder import RunFolder

_REASONS_SHOWN = 3
_log = logging.getLogger("benchkit")


def _dependency_ids(folder: RunFolder, solver: Entrant) -> set[str]:
    own = (run for run in folder.runs.values() if run.solver == solver.identity)
    return {run.dependencies for run in own if run.dependencies}


def outdated(folder: RunFolder, solver: Entrant) -> dict[str, str]:
    """By id, the dependencies of the solver's runs that no longer hold, with what has changed."""
    now = cache(lambda key: fingerprint_of(key, solver.target.folder))
    found = {}
    for name in sorted(_dependency_ids(folder, solver)):
        recorded = folder.dependencies[name].items()
        if changes := [change_text(k, then, now(k)) for k, then in recorded if then != now(k)]:
            found[name] = _listed(changes)
    return found


def code_of(solver: Entrant) -> Dependencies:
    """The files that the solver's identity covers."""
    files = solver.description.files.items()
    return {key_of("file", path, solver.target.folder): digest for path, digest in files}


def all_dependencies(folder: RunFolder, solver: Entrant) -> Dependencies:
    """Of the solver's code and its current runs. A folder that it lists may gain files too."""
    found = code_of(solver)
    if solver.target.folder:
        for path in set(map(os.path.dirname, solver.description.files)) - {solver.target.folder}:
            found[f"folder:{path}"] = fingerprint_of(f"folder:{path}", "")
    for name in _dependency_ids(folder, solver).difference(outdated(folder, solver)):
        found |= folder.dependencies[name]
    return found


def runs_to_make(
    runs: list[PlannedRun], folder: RunFolder, changes: dict[str, str], rerun: str | None
) -> list[PlannedRun]:
    """Of one solver's runs, those that are missing, outdated by `changes`, or asked for again."""
    wanted = []
    reasons: Counter[str] = Counter()
    unknown = 0
    replaced = _why_replaced(runs[0].solver, folder) if runs else None
    for run in runs:
        recorded = folder.runs.get(run.key)
        if recorded is None:
            reason = _why_missing(run, folder, replaced)
        elif recorded.dependencies in changes:
            reason = changes[recorded.dependencies]
        elif rerun == "all":
            reason = "--rerun all was given"
        elif rerun == "failed" and recorded.has_failed:
            reason = "it failed or was disturbed"
        else:
            unknown += recorded.dependencies is None
            continue
        wanted.append(run)
        if reason:
            reasons[reason] += 1
    for reason, count in reasons.most_common(_REASONS_SHOWN):
        _log.info("%s: making %s again: %s", runs[0].solver.label, _runs(count), reason)
    if unknown:
        _log.info(
            "%s: keeping %s from a release that did not record data files, late imports or"
            " packages; if those have changed, give --rerun all",
            runs[0].solver.label,
            _runs(unknown),
        )
    return wanted


def _why_missing(run: PlannedRun, folder: RunFolder, replaced: str | None) -> str | None:
    """Why an earlier run under the same label and id is of no use. A new run needs no reason."""
    before = folder.solvers.get(run.solver.label)
    view = folder.views.get(run.entry.id, run.view)
    if before is None or run.key_for(before["identity"], view) not in folder.runs:
        return None
    return replaced or "the instance differs in its names, metadata or other data that solvers see"


def _why_replaced(solver: Entrant, folder: RunFolder) -> str | None:
    """What sets a solver apart from the one that had its label before, if there was another."""
    before: dict[str, Any] | None = folder.solvers.get(solver.label)
    if before is None or before["identity"] == solver.identity:
        return None
    changes = []
    if before["version"] != (version := solver.description.version):
        changes.append(f"its version was {before['version'] or 'none'} and is {version or 'none'}")
    code = code_of(solver)
    old_code = before.get("files", code)
    for key in sorted(code.keys() | old_code.keys()):
        if old_code.get(key) != code.get(key):
            changes.append(change_text(key, old_code.get(key), code.get(key)))
    for name, value in solver.options.items():
        if str(before["options"].get(name, value)) != str(value):
            changes.append(f"the option {name} was {before['options'][name]} and is {value}")
    return _listed(changes) or "its code has changed"


def _listed(changes: Iterable[str]) -> str:
    texts = list(changes)
    more = len(texts) - _REASONS_SHOWN
    return ", ".join(texts[:_REASONS_SHOWN]) + (f", and {more} more" if more > 0 else "")


def _runs(count: int) -> str:
    return "1 run" if count == 1 else f"{count:,} runs"

"""Turns imported claims into rows of runs, once each has been held against the bounds.

A value that a bound rules out is dropped, so that it can be no record, no win and no reference.
"""

import json
import logging
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from benchkit.claims import judging
from benchkit.claims.bounds import BestKnown, Bound
from benchkit.claims.judging import Evidence
from benchkit.claims.values import Scale, sides
from benchkit.formats.text.ignored import warn_ignored
from benchkit.library.bounds.columns import StatedColumns
from benchkit.library.bounds.ledger import best_known_of
from benchkit.library.entry import Entry, ensure_stored
from benchkit.library.facts import instance_facts
from benchkit.model.errors import BenchkitError, InputError
from benchkit.report.inputs.imported import Claim, Name, read_claims
from benchkit.report.inputs.judging import EvidenceByDigest, status_after
from benchkit.report.inputs.matching import InstanceRow, Matcher
from benchkit.report.tables import counted

_SIZE_AND_KIND = ("digest", "set", "n", "m", "critical_path", "sense")
_INSTANCE_COLUMNS = [
    *("instance", *_SIZE_AND_KIND, "factors"),
    *("best_known", "best_known_source", "best_known_standing", "best_known_bound"),
    *("best_known_provisional", "best_known_caveat"),
]
_log = logging.getLogger("benchkit")


def instances_of(runs: pd.DataFrame) -> list[InstanceRow]:
    """What the runs say of their instances."""
    table = runs.drop_duplicates("instance")[_INSTANCE_COLUMNS].astype(object)
    rows: Any = table.where(table.notna(), None).to_dict("records")
    return list(rows)


def imported_runs(
    path: Path,
    matcher: Matcher,
    evidence: EvidenceByDigest,
    notes: list[str],
    columns: StatedColumns,
) -> list[dict[str, Any]]:
    """The rows of a table of results. What the library knows is added to `evidence`."""
    claims = read_claims(path, columns)
    matched = matcher.match((claim.name for claim in claims), str(path))
    described = _described(matched, evidence)
    runs: dict[tuple[object, ...], dict[str, Any]] = {}
    stated: dict[str, Claim] = {}
    optima = {claim.name: claim.optimum for claim in claims if claim.optimum is not None}
    for claim in claims:
        instance = described.get(claim.name) or _unknown_instance(claim)
        _require_consistent(claim, instance, stated, str(path))
        key = (instance["instance"], claim.solver, claim.seed, claim.time_limit)
        if key in runs:
            cause = f"{claim.solver} has a second result for {claim.name}; give the column seed"
            raise InputError(cause, str(path), claim.line)
        # Nothing says that the values of an unknown instance are whole numbers.
        known = evidence.get(instance["digest"]) or Evidence(Scale(instance["sense"], True))
        runs[key] = _run(claim, instance, known, optima.get(claim.name))
    pairs = zip(claims, runs.values(), strict=True)
    if any(run["sense"] == "max" and claim.lower_bound is not None for claim, run in pairs):
        warn_ignored(str(path), ["the lower bounds of objectives that are maximised"])
    notes += _notes_on(path.name, claims, described, list(runs.values()))
    return list(runs.values())


def _described(
    matched: Mapping[Name, Entry | InstanceRow], evidence: EvidenceByDigest
) -> dict[Name, InstanceRow]:
    described = {name: row for name, row in matched.items() if not isinstance(row, Entry)}
    entries = {name: entry for name, entry in matched.items() if isinstance(entry, Entry)}
    for home in dict.fromkeys(entry.home for entry in entries.values() if entry.home):
        try:
            ensure_stored(home)
        except BenchkitError as error:
            _log.warning("the results for %s are not held against its bounds: %s", home.id, error)
            entries = {name: entry for name, entry in entries.items() if entry.home is not home}
    for (name, entry), known in zip(entries.items(), best_known_of(entries.values()), strict=True):
        facts = instance_facts(entry, known)
        described[name] = {
            **{column: facts[column] for column in _SIZE_AND_KIND},
            "instance": entry.id,
            "factors": json.dumps(entry.factors),
            **reference_columns(known),
        }
        measured = evidence[facts["digest"]].bounds if facts["digest"] in evidence else ()
        evidence[facts["digest"]] = Evidence.of(known).with_bounds(measured)
    return described


def reference_columns(known: BestKnown) -> dict[str, Any]:
    """The columns of `runs.parquet` that hold an instance's bounds."""
    return {
        "best_known": known.best and known.best.value,
        "best_known_source": known.best and known.best.source,
        "best_known_standing": known.standing(known.best),
        "best_known_bound": known.limit and known.limit.value,
        "best_known_provisional": known.is_provisional,
        "best_known_caveat": known.caveat or None,
    }


def _unknown_instance(claim: Claim) -> InstanceRow:
    return {
        "instance": str(claim.name),
        "digest": str(claim.name),
        "set": claim.name.set or "imported",
        "sense": claim.sense or "min",
        "best_known": None,
    }


def _require_consistent(
    claim: Claim, instance: InstanceRow, stated: dict[str, Claim], source: str
) -> None:
    """`stated` has, for what a table says of an instance, the first row that said it."""
    if claim.sense and claim.sense != instance["sense"]:
        cause = f"the sense of {instance['instance']} is {instance['sense']}, not {claim.sense}"
        raise InputError(cause, source, claim.line)
    for column in ("sense", "best_known"):
        value = getattr(claim, column)
        if value is not None:
            first = stated.setdefault(f"{column} of {instance['instance']}", claim)
            is_moot = column == "sense" and instance["digest"] != str(claim.name)
            if getattr(first, column) != value and not is_moot:
                cause = f"the {column} of {claim.name} is not the same as in line {first.line}"
                raise InputError(cause, source, claim.line)


def _run(
    claim: Claim, instance: InstanceRow, evidence: Evidence, optimum: float | None
) -> dict[str, Any]:
    """`optimum` is what any row of the table states for the instance."""
    sense = instance["sense"]
    run: dict[str, Any] = instance | {
        "solver": claim.solver,
        "seed": claim.seed,
        "wall_seconds": claim.wall_seconds,
        "time_limit": claim.time_limit,
        "budget": f"{claim.time_limit:g} s" if claim.time_limit else "budget not stated",
        "machine": "not stated",
        "checked": False,
    }
    findings = _take_best_known(run, claim, evidence)
    found, proved = sides(sense)
    if run["best_known"] is not None:
        evidence = evidence.with_bounds([Bound(run["best_known"], found, run["best_known_source"])])
    if optimum is not None and not _against_optimum(optimum, evidence):
        place = "table" if claim.optimum is None else "row"
        evidence = evidence.with_bounds(
            [Bound(optimum, proved, f"the optimum in the same {place}")]
        )
        if run.get("best_known_bound") is None:
            run["best_known_bound"] = optimum
    bound = claim.lower_bound if sense == "min" else None
    ruling = evidence.judge(judging.Claim(claim.objective, bound, claim.status))
    is_impossible = claim.objective is not None and ruling.value is None
    return run | {
        "status": "invalid" if is_impossible else status_after(claim.status, ruling.status),
        "objective": ruling.value,
        "lower_bound": ruling.bound,
        "audit": "; ".join([*findings, *ruling.findings]) or None,
    }


def _take_best_known(run: dict[str, Any], claim: Claim, evidence: Evidence) -> list[str]:
    """Give a run the best known value of its row, or say why that is refuted."""
    if claim.best_known is None:
        return []
    value = evidence.scale.cleaned(claim.best_known)
    if cause := evidence.impossibility(value):
        return [cause.replace("the value", "its best known value", 1)]
    if claim.optimum is not None and (findings := _against_optimum(claim.optimum, evidence)):
        return [f"its table {finding}" for finding in findings]
    if run["best_known"] is None or not evidence.scale.matches(value, run["best_known"]):
        run["best_known"] = value
        run["best_known_source"] = "the imported table"
        run["best_known_standing"] = "claimed"
        run["best_known_provisional"] = False
    return []


def _against_optimum(value: float, evidence: Evidence) -> list[str]:
    return evidence.judge(judging.Claim(value, status="optimal")).findings


def _notes_on(
    file: str, claims: list[Claim], described: dict[Name, InstanceRow], runs: list[dict[str, Any]]
) -> list[str]:
    notes = []
    short = [row for name, row in described.items() if row["instance"] != str(name)]
    if short:
        sets = ", ".join(dict.fromkeys(str(row["set"]) for row in short))
        notes.append(f"In {file}, {counted(len(short), 'name')} matched instances of {sets}.")
    if unmatched := {claim.name for claim in claims if claim.name not in described}:
        count = counted(len(unmatched), "instance")
        notes.append(f"In {file}, the values of {count} could not be held against the library.")
    replaced = {
        claim.name
        for claim, run in zip(claims, runs, strict=True)
        if claim.name in described
        and described[claim.name]["best_known"] not in (None, run["best_known"])
    }
    if replaced:
        count = counted(len(replaced), "instance")
        notes.append(f"For {count}, {file} has a best known value that is not the library's.")
    return notes

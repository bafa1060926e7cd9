"""Turns imported claims into rows of runs, once each has been held against the bounds.

A value that a bound rules out is dropped, so that it can be no record, no win and no reference.
"""

import json
import logging
import math
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from benchkit.claims.bounds import BestKnown
from benchkit.formats.text.ignored import warn_ignored
from benchkit.library.bounds.columns import StatedColumns
from benchkit.library.bounds.ledger import best_known_of
from benchkit.library.entry import Entry, ensure_stored
from benchkit.library.facts import instance_facts
from benchkit.model.errors import BenchkitError, InputError
from benchkit.report.inputs.imported import Claim, Name, read_claims
from benchkit.report.inputs.matching import InstanceRow, Matcher
from benchkit.report.tables import counted, plain

_SIZE_AND_KIND = ("digest", "set", "n", "m", "critical_path", "sense")
_INSTANCE_COLUMNS = [
    *("instance", *_SIZE_AND_KIND, "factors"),
    *("best_known", "best_known_source", "best_known_standing", "best_known_bound"),
]
_log = logging.getLogger("benchkit")


class Limit(NamedTuple):
    """A value that no schedule beats, and who says so. It is infinite if there is no schedule."""

    value: float
    source: str

    def refutes(self, value: float, sense: str) -> str | None:
        """Words that can follow the value, if it is impossible."""
        if math.isinf(self.value):
            return f"is impossible: the instance is infeasible ({self.source})"
        if not beats(value, self.value, sense):
            return None
        side = "below the lower" if sense == "min" else "above the upper"
        return f"is impossible: {side} bound {plain(self.value)} ({self.source})"


Limits = dict[str, list[Limit]]


def beats(value: float, other: float | None, sense: str) -> bool:
    """Whether `value` is better by more than rounding.

    >>> beats(46, 47, "min"), beats(46, 47, "max"), beats(0.3, 0.1 + 0.2, "min")
    (True, False, False)
    """
    if other is None or math.isclose(value, other, rel_tol=1e-9):
        return False
    return value < other if sense == "min" else value > other


def refutation(value: float, sense: str, limits: Iterable[Limit]) -> str | None:
    """Why the first of `limits` that rules the value out does so."""
    return next(filter(None, (limit.refutes(value, sense) for limit in limits)), None)


def instances_of(runs: pd.DataFrame) -> list[InstanceRow]:
    """What the runs say of their instances."""
    table = runs.drop_duplicates("instance")[_INSTANCE_COLUMNS].astype(object)
    rows: Any = table.where(table.notna(), None).to_dict("records")
    return list(rows)


def measured_limits(runs: pd.DataFrame) -> Limits:
    """The bounds in the run folders, by digest: the library's, and what their solvers proved."""
    sign = runs["sense"].eq("max").map({True: -1.0, False: 1.0})
    proved = runs["lower_bound"].where(sign > 0, runs["upper_bound"])
    proved = proved.mask(runs["status"] == "optimal", runs["objective"])
    best = (runs["objective"] * sign).groupby(runs["digest"]).transform("min")
    stands = runs["audit"].isna() & ~(proved * sign > best)
    limits: Limits = {}
    for values, sources in (
        (runs["best_known_bound"], "known when the runs were made"),
        (proved.where(stands), "proved by " + runs["solver"].astype(str)),
    ):
        table = runs[["digest"]].assign(value=values, source=sources, cost=values * sign)
        tightest = table.dropna().sort_values("cost").drop_duplicates("digest", keep="last")
        for digest, value, source, _ in tightest.to_numpy():
            limits.setdefault(digest, []).append(Limit(value, source))
    return limits


def imported_runs(
    path: Path, matcher: Matcher, limits: Limits, notes: list[str], columns: StatedColumns
) -> list[dict[str, Any]]:
    """The rows of a table of results. What the library knows is added to `limits`."""
    claims = read_claims(path, columns)
    matched = matcher.match((claim.name for claim in claims), str(path))
    described = _described(matched, limits)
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
        bounds = limits.get(instance["digest"], [])
        runs[key] = _run(claim, instance, bounds, optima.get(claim.name))
    if any(run["sense"] == "max" and run["lower_bound"] is not None for run in runs.values()):
        warn_ignored(str(path), ["the lower bounds of objectives that are maximised"])
    notes += _notes_on(path.name, claims, described, list(runs.values()))
    return list(runs.values())


def _described(
    matched: Mapping[Name, Entry | InstanceRow], limits: Limits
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
        limits[facts["digest"]] = [*limits_of(known), *limits.get(facts["digest"], [])]
    return described


def reference_columns(known: BestKnown) -> dict[str, Any]:
    """The columns of `runs.parquet` that hold an instance's bounds."""
    return {
        "best_known": known.best and known.best.value,
        "best_known_source": known.best and known.best.source,
        "best_known_standing": known.standing(known.best),
        "best_known_bound": known.limit and known.limit.value,
    }


def limits_of(known: BestKnown) -> list[Limit]:
    """The bound that stands on the side that no schedule can reach."""
    bound = known.infeasible or known.limit
    if bound is None:
        return []
    return [Limit(math.inf if bound.value is None else bound.value, bound.source)]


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
    claim: Claim, instance: InstanceRow, limits: list[Limit], optimum: float | None
) -> dict[str, Any]:
    """`optimum` is what any row of the table states for the instance."""
    sense = instance["sense"]
    run: dict[str, Any] = instance | {
        "solver": claim.solver,
        "seed": claim.seed,
        "status": claim.status,
        "objective": claim.objective,
        "lower_bound": claim.lower_bound,
        "wall_seconds": claim.wall_seconds,
        "time_limit": claim.time_limit,
        "budget": f"{claim.time_limit:g} s" if claim.time_limit else "budget not stated",
        "machine": "not stated",
        "checked": False,
    }
    findings = _take_best_known(run, claim, limits)
    limits = list(limits)
    if optimum is not None and _may_be_optimal(optimum, instance, limits):
        place = "table" if claim.optimum is None else "row"
        limits.append(Limit(optimum, f"the optimum in the same {place}"))
        if run.get("best_known_bound") is None:
            run["best_known_bound"] = optimum
    if claim.lower_bound is not None and sense == "min":
        limits.append(Limit(claim.lower_bound, "in the same row"))
        if run["best_known"] is not None and beats(run["best_known"], claim.lower_bound, sense):
            known = f"the best known is {plain(run['best_known'])}"
            findings.append(f"claims the lower bound {plain(claim.lower_bound)}, but {known}")
    findings += _judge(run, limits)
    return run | {"audit": "; ".join(findings) or None}


def _take_best_known(run: dict[str, Any], claim: Claim, limits: list[Limit]) -> list[str]:
    """Gives a run the best known value of its row, or says why that is refuted."""
    if claim.best_known is None:
        return []
    if cause := refutation(claim.best_known, run["sense"], limits):
        return [f"its best known value {plain(claim.best_known)} {cause}"]
    if claim.optimum is not None and not _may_be_optimal(claim.optimum, run, limits):
        known = f"the best known is {plain(run['best_known'])}"
        return [f"states the optimum {plain(claim.optimum)}, but {known}"]
    if claim.best_known != run["best_known"]:
        run["best_known"] = claim.best_known
        run["best_known_source"] = "the imported table"
        run["best_known_standing"] = "claimed"
    return []


def _may_be_optimal(value: float, instance: InstanceRow, limits: list[Limit]) -> bool:
    """Whether no bound rules the value out, and no known schedule beats it."""
    sense = instance["sense"]
    known = instance["best_known"]
    is_beaten = known is not None and beats(known, value, sense)
    return not is_beaten and not refutation(value, sense, limits)


def _judge(run: dict[str, Any], limits: list[Limit]) -> list[str]:
    """Takes from a run what is refuted, and says why."""
    value = run["objective"]
    best_known = run["best_known"]
    if value is not None and (cause := refutation(value, run["sense"], limits)):
        run |= {"status": "invalid", "objective": None}
        return [f"the value {plain(value)} {cause}"]
    if best_known is None:
        return []
    if run["status"] == "infeasible":
        run["status"] = "invalid"
        return [f"claims infeasibility, but the best known is {plain(best_known)}"]
    if run["status"] == "optimal" and beats(best_known, value, run["sense"]):
        run["status"] = "feasible"
        return [f"claims that {plain(value)} is optimal, but the best known is {plain(best_known)}"]
    return []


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

"""Judges the claims in run folders again, by today's library and by all the folders together."""

import math
from typing import Any

import numpy as np
import pandas as pd

from benchkit.claims.bounds import Bound
from benchkit.claims.judging import Claim, Evidence
from benchkit.claims.values import Scale, are_better, sides
from benchkit.library.bounds.ledger import Ledger
from benchkit.report.inputs.matching import library_entries

EvidenceByDigest = dict[str, Evidence]


def judge_measured(runs: pd.DataFrame, for_all: bool) -> EvidenceByDigest:
    """Remove the refuted claims from the runs, and return what is known of their instances.

    Only the instances with a claim are looked up, unless `for_all` asks for the others too.
    """
    signs = np.where(runs["sense"] == "max", -1.0, 1.0)
    limits = _claimed_limits(runs, signs)
    wanted = runs if for_all else runs[runs["digest"].isin(runs["digest"][limits.notna()])]
    evidence = _known_before(wanted)
    for run in _least(wanted, (runs["objective"] * signs).where(runs["checked"].ne(False))):
        evidence[run["digest"]] = evidence[run["digest"]].with_schedule(
            run["objective"], run["solver"]
        )
    best = runs["digest"].map({d: own.best.value for d, own in evidence.items() if own.best})
    for index in runs.index[are_better(best, limits, signs)]:
        _remove_refuted(runs, index, evidence[str(runs.at[index, "digest"])])
    limits = _claimed_limits(runs, signs).where(runs["audit"].isna())
    for run in _least(wanted.assign(limit=limits), -limits * signs):
        known = evidence[run["digest"]]
        proof = Bound(run["limit"], sides(known.scale.sense)[1], f"proved by {run['solver']}")
        if math.isinf(run["limit"]):
            proof = Bound(None, "infeasible", proof.source)
        evidence[run["digest"]] = known.with_bounds([proof])
    return evidence


def _claimed_limits(runs: pd.DataFrame, signs: Any) -> "pd.Series[float]":
    """The tightest value that each run says cannot be beaten. Infeasibility is infinite."""
    bounds = runs["lower_bound"].where(signs > 0, runs["upper_bound"]) * signs
    optima = runs["objective"].where(runs["status"] == "optimal") * signs
    costs = np.where(runs["status"] == "infeasible", math.inf, np.fmax(bounds, optima))
    return pd.Series(costs * signs, runs.index, float)


def _least(runs: pd.DataFrame, costs: "pd.Series[float]") -> list[Any]:
    """For each instance that has any cost, the run with the least."""
    order = costs.reindex(runs.index).dropna().sort_values(kind="stable").index
    return runs.loc[order].drop_duplicates("digest").to_dict("records")


def _remove_refuted(runs: pd.DataFrame, index: Any, evidence: Evidence) -> None:
    column = f"{sides(evidence.scale.sense)[1]}_bound"
    cells = runs.loc[index, ["objective", column, "status", "audit"]]
    objective, bound, status, audit = (None if pd.isna(cell) else cell for cell in cells)
    ruling = evidence.judge(Claim(None, bound, status), objective)
    # An earlier version of benchkit kept a refuted bound beside its finding.
    is_known = ruling.status == status or status not in ("optimal", "infeasible")
    if not (is_known and audit and "claims the" in audit):
        runs.at[index, "audit"] = "; ".join(filter(None, [audit, *ruling.findings])) or None
    runs.at[index, column] = math.nan if ruling.bound is None else ruling.bound
    runs.at[index, "status"] = status_after(status or "unknown", ruling.status)


def status_after(claimed: str, standing: str | None) -> str:
    """The status of a run that has a valid result, given which claim of it stands."""
    return standing or {"optimal": "feasible", "infeasible": "invalid"}.get(claimed, claimed)


def _known_before(runs: pd.DataFrame) -> EvidenceByDigest:
    """What the library knows today. Where it lacks an instance, what the folder has recorded."""
    rows: list[Any] = runs.drop_duplicates("digest").to_dict("records")
    entries = library_entries((row["digest"] for row in rows), may_fetch=False)
    ledger = Ledger(filter(None, entries.values()))
    evidence = {}
    for row in rows:
        if entry := entries.get(row["digest"]):
            evidence[row["digest"]] = Evidence.of(ledger.of_entry(entry))
            continue
        scale = Scale("max" if row["sense"] == "max" else "min", row["fractional"] is True)
        values = (row["best_known"], row["best_known_bound"])
        recorded = [
            Bound(value, side, "known when the runs were made")
            for value, side in zip(values, sides(scale.sense), strict=True)
            if not pd.isna(value)
        ]
        added = Evidence.of(ledger.of_digest(row["digest"], scale))
        evidence[row["digest"]] = added.with_bounds(recorded)
    return evidence

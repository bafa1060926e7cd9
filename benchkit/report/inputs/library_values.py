"""Compares the best known values that run folders recorded with those that the library has now."""

import logging

import pandas as pd

from benchkit.claims.values import Scale, are_better
from benchkit.library.bounds.ledger import Ledger
from benchkit.model.errors import BenchkitError
from benchkit.report.inputs.claims import reference_columns
from benchkit.report.inputs.matching import library_entries
from benchkit.report.tables import counted, plain

CURRENT = "current"
"""The reference that stands for all that the library knows now."""

_log = logging.getLogger("benchkit")


def use_current_values(runs: pd.DataFrame) -> list[str]:
    """Replace the recorded bounds with the library's. Return a note if any value changed.

    An imported instance that was not matched keeps the value that its table states.
    """
    rows = runs["digest"] != runs["instance"]
    current = _current_columns(runs[rows], may_fetch=True)
    recorded = runs["best_known"].copy()
    for column in current:
        values = runs["digest"].map(current[column])
        runs[column] = values.where(rows, runs[column]).astype(runs[column].dtype)
    changed = (runs["best_known"] != recorded) & (runs["best_known"].notna() | recorded.notna())
    if not changed.any():
        return []
    count = counted(runs.loc[changed, "digest"].nunique(), "instance")
    return [f"Best known values are the library's current ones. The runs had others for {count}."]


def note_older_values(runs: pd.DataFrame) -> list[str]:
    """Return a note for each folder that has older values."""
    measured = runs[runs["checked"].ne(False)]
    try:
        current = _current_columns(measured, may_fetch=False)
    except BenchkitError as error:  # A report needs only the run folder.
        _log.warning("the best known values were not compared with the library's: %s", error)
        return []
    if current.empty:
        return []
    now, then = measured["digest"].map(current["best_known"]).astype(float), measured["best_known"]
    differs = are_better(now, then, 1) | are_better(then, now, 1) | (now.notna() & then.isna())
    notes = []
    for source, older in measured[differs].groupby("source", sort=False):
        first = older.iloc[0]
        notes.append(
            f"The best known values in {source} are older than the library's for"
            f" {counted(older['digest'].nunique(), 'instance')}: {first['instance']} had"
            f" {plain(first['best_known']) or 'none'}, and now has {plain(now[older.index[0]])}."
            f" `--reference {CURRENT}` uses the library's values."
        )
    return notes


def caveats_of(runs: pd.DataFrame) -> "pd.Series[str]":
    """For each run that beats its best known value but is no record: what it beats instead.

    A record must beat all that the library knows today, whatever value the run is measured from.
    """
    is_better = are_better(runs["objective"], runs["best_known"], runs["sign"])
    better = runs[is_better & (runs["digest"] != runs["instance"])]
    caveats = runs["best_known_caveat"].astype(object)
    # Earlier versions did not record how good a value is.
    is_unrated = runs["best_known_provisional"].isna() & runs["checked"]
    caveats = caveats.mask(is_unrated, "the value that its folder recorded")
    try:
        current = _current_columns(better, may_fetch=False)
    except BenchkitError as error:
        _log.warning("the records were not compared with the library's values: %s", error)
        return caveats
    if not current.empty:
        today = better["digest"].map(current["best_known"]).astype(float).dropna()
        rows = better.loc[today.index]
        is_new = are_better(rows["objective"], today, rows["sign"])
        caveats[rows.index] = (
            rows["digest"]
            .map(current["best_known_caveat"])
            .astype(object)
            .where(is_new, "a value that has since been improved")
        )
    return caveats


def _current_columns(runs: pd.DataFrame, may_fetch: bool) -> pd.DataFrame:
    """The library's bounds by digest. Without `may_fetch`, a set that is not stored is left out."""
    senses = dict(zip(runs["digest"], runs["sense"].fillna("min"), strict=True))
    entries = library_entries(senses, may_fetch)
    ledger = Ledger(filter(None, entries.values()))
    known = {
        digest: ledger.of_entry(entry) if entry else ledger.of_digest(digest, Scale(sense))
        for digest, sense in senses.items()
        if (entry := entries.get(digest)) or digest not in entries
    }
    return pd.DataFrame(map(reference_columns, known.values()), list(known))

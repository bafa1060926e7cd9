"""Gives runs other reference values: those of one table or date, or those of a user's file."""

import logging
from pathlib import Path

import pandas as pd

from benchkit.claims.values import Scale, same_value
from benchkit.formats.text.ignored import warn_ignored
from benchkit.library.bounds.columns import StatedColumns
from benchkit.library.bounds.ledger import Ledger
from benchkit.library.catalog.instance_sets import recognise_all
from benchkit.library.entry import Entry
from benchkit.model.errors import InputError, quoted
from benchkit.report.inputs.claims import reference_columns
from benchkit.report.inputs.imported import read_reference_values
from benchkit.report.inputs.judging import EvidenceByDigest
from benchkit.report.inputs.matching import Matcher
from benchkit.report.tables import counted

_log = logging.getLogger("benchkit")


def use_reference(runs: pd.DataFrame, reference: str) -> str:
    """Puts the bounds of a table or a date in the place of the stored ones. Returns a note.

    An imported instance that was not matched keeps the value that its table states.
    """
    identified = runs[runs["digest"] != runs["instance"]].drop_duplicates("digest")
    senses = dict(zip(identified["digest"], identified["sense"].fillna("min"), strict=True))
    entries = {digest: Entry.of(*found) for digest, found in recognise_all(senses).items()}
    ledger = Ledger(entries.values(), reference)
    bounds = {
        digest: reference_columns(
            ledger.of_entry(entries[digest])
            if digest in entries
            else ledger.of_digest(digest, Scale(sense))
        )
        for digest, sense in senses.items()
    }
    ledger.warn_of_gaps()
    if not bounds:
        raise InputError("--reference needs instances of the library; --set matches short names")
    rows = runs["digest"].isin(bounds)
    for column in next(iter(bounds.values())):
        values = runs["digest"].map({digest: own[column] for digest, own in bounds.items()})
        runs[column] = values.where(rows, runs[column]).astype(runs[column].dtype)
    note = f"Best known values are those of the reference {reference}."
    if others := runs.loc[~rows, "digest"].nunique():
        note += f" It does not cover {counted(others, 'imported instance')}."
    return note


def use_reference_file(
    runs: pd.DataFrame,
    path: Path,
    matcher: Matcher,
    evidence: EvidenceByDigest,
    columns: StatedColumns,
) -> str:
    """Puts a file's best known values in the place of the stored ones. Returns a note."""
    listed = read_reference_values(path, columns)
    digests = dict(zip(runs["instance"], runs["digest"], strict=True))
    with_runs = set(runs["digest"])
    matched = matcher.match((row.name for row in listed if str(row.name) not in digests), str(path))
    for name, found in matched.items():
        digests[str(name)] = found.summary.digest if isinstance(found, Entry) else found["digest"]
    values: dict[str, float] = {}
    refuted = []
    unused = []
    for name, line, value in listed:
        digest = digests.get(str(name), "")
        if digest in evidence:
            value = evidence[digest].scale.cleaned(value)
        if digest not in with_runs:
            unused.append(str(name))
        elif digest in evidence and (cause := evidence[digest].impossibility(value)):
            refuted.append(f"for {name}, {cause}")
            _log.warning("%s, line %d: %s, and is not used", path, line, refuted[-1])
        elif not same_value(values.setdefault(digest, value), value):
            raise InputError(f"{name} has two different values", str(path), line)
    if not values and not refuted:
        raise InputError("names none of the instances of the runs", str(path))
    if unused:
        phrase = f"{counted(len(unused), 'instance')} without runs, such as {quoted(unused[0])}"
        warn_ignored(str(path), [phrase])
    stated = runs["digest"].map(values).astype(float)
    runs["best_known"] = stated.fillna(runs["best_known"])
    runs["best_known_source"] = runs["best_known_source"].mask(stated.notna(), path.name)
    runs["best_known_standing"] = runs["best_known_standing"].mask(stated.notna(), "claimed")
    runs["best_known_provisional"] = runs["best_known_provisional"].mask(stated.notna(), False)
    note = f"The best known values of {counted(len(values), 'instance')} are from {path.name}."
    if refuted:
        note += f" Not used: {refuted[0]}" + f", and {len(refuted) - 1} more" * (len(refuted) > 1)
        note += "."
    return note

"""Checks the stored certificates again, and judges the proofs against everything that is known."""

import random
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from benchkit.claims.judging import Evidence
from benchkit.library.bounds.ledger import evidence_of
from benchkit.library.catalog.instance_sets import InstanceSet
from benchkit.library.certificates import shelf
from benchkit.library.certificates.checking import Audit, audit_instance, held_in
from benchkit.library.certificates.lines import Line
from benchkit.library.entry import Entry
from benchkit.progress import progress_bar

Held = dict[str, list[tuple[Path, Line]]]


def audit(entries: Iterable[Entry], sample: int | None = None, seed: int = 0) -> Audit:
    """Check every certificate of these instances, or of `sample` instances of each set.

    A sample also has every instance that a contributed file is about.
    """
    result = Audit()
    by_set: dict[InstanceSet | None, dict[str, Entry]] = defaultdict(dict)
    for entry in entries:
        home = entry.original.home if entry.original else None
        by_set[home].setdefault(entry.short_digest, entry)
    with progress_bar("checking", sum(map(len, by_set.values()))) as advance:
        for home, own in by_set.items():
            files = shelf.files_of_tables()
            if home is not None:
                files += shelf.own_files(home)
                files += shelf.packed_files(home) or shelf.published_files(home)
            held = held_in(files, home, result)
            digests = [digest for digest in own if digest in held]
            if sample is not None and home is not None:
                digests = _sample(digests, sample, seed, home, held)
            advance(len(own) - len(digests))
            evidence = evidence_for_proofs([own[digest] for digest in digests], held)
            for digest in digests:
                audit_instance(own[digest], held[digest], result, evidence.get(own[digest]))
                advance(1)
    result.faults = list(dict.fromkeys(result.faults))
    return result


def evidence_for_proofs(
    entries: list[Entry], held: Held, without: str | None = None
) -> dict[Entry, Evidence]:
    """Look up the instances that have a proof. A schedule needs no evidence but the checker's."""
    proved = [
        entry
        for entry in entries
        if any(line.kind != "schedule" for _, line in held.get(entry.short_digest, ()))
    ]
    return evidence_of(proved, without)


def _sample(digests: list[str], size: int, seed: int, home: InstanceSet, held: Held) -> list[str]:
    drawn = random.Random(f"{home.id} {seed}").sample(digests, min(size, len(digests)))
    folder = shelf.bundled_shelf() / home.id
    contributed = (d for d in digests if any(path.parent == folder for path, _ in held[d]))
    return list(dict.fromkeys([*drawn, *contributed]))

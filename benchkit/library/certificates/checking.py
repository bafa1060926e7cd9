"""Checks certificates again, from their files and their instances."""

import random
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from benchkit.check.checker import check_schedule
from benchkit.check.verdict import Verdict
from benchkit.claims.values import is_better, same_value
from benchkit.library.catalog.instance_sets import InstanceSet
from benchkit.library.certificates import shelf
from benchkit.library.certificates.encoding import decode
from benchkit.library.certificates.lines import Line
from benchkit.library.entry import Entry
from benchkit.model.errors import InputError
from benchkit.model.shop import Instance
from benchkit.progress import progress_bar


class Fault(NamedTuple):
    """`instance` is None for a line or a file that cannot be read."""

    instance: str | None
    file: str
    cause: str


@dataclass
class Audit:
    """How many schedules hold, how many proofs stand uncontradicted, and what fails."""

    schedules: int = 0
    proofs: int = 0
    faults: list[Fault] = field(default_factory=list)


def checked(instance: Instance, line: Line) -> Verdict:
    """The verdict on a line's schedule. Raises InputError unless it has the stated value."""
    verdict = check_schedule(instance, decode(instance, line.word))
    if verdict.objective is None:
        raise InputError(f"the schedule is infeasible: {verdict.reason}")
    if line.value is None or not same_value(line.value, verdict.objective):
        raise InputError(f"it claims {line.value}, but the objective is {verdict.objective}")
    return verdict


def audit(entries: Iterable[Entry], sample: int | None = None, seed: int = 0) -> Audit:
    """Checks every certificate of these instances, or of `sample` instances of each set.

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
                drawn = random.Random(f"{home.id} {seed}").sample(
                    digests, min(sample, len(digests))
                )
                folder = shelf.bundled_shelf() / home.id
                given = (d for d in digests if any(path.parent == folder for path, _ in held[d]))
                digests = list(dict.fromkeys([*drawn, *given]))
            advance(len(own) - len(digests))
            for digest in digests:
                audit_instance(own[digest], held[digest], result)
                advance(1)
    result.faults = list(dict.fromkeys(result.faults))
    return result


def held_in(
    files: Iterable[Path], home: InstanceSet | None, result: Audit
) -> dict[str, list[tuple[Path, Line]]]:
    """The files' lines by digest. One that is damaged, or in another set's file, is a fault."""
    digests = {pin.digest for pin in home.pins.values()} if home else set()
    held = defaultdict(list)
    for path in files:
        for line in _lines_or_faults(path):
            if isinstance(line, InputError):
                result.faults.append(Fault(None, str(path), str(line)))
            elif home and line.digest not in digests and path.is_relative_to(shelf.bundled_shelf()):
                cause = f"{path}: no instance of {home.id} has the digest {line.digest}"
                result.faults.append(Fault(None, str(path), cause))
            else:
                held[line.digest].append((path, line))
    return held


def _lines_or_faults(path: Path) -> Iterator[Line | InputError]:
    try:
        yield from shelf.read_file(path)
    except InputError as error:
        yield error


def audit_instance(entry: Entry, held: list[tuple[Path, Line]], result: Audit) -> list[Line]:
    """Gives the lines that hold. A proof cannot be checked, but a schedule can contradict it."""
    instance = entry.load()
    holding: list[Line] = []
    for path, line in sorted(held, key=lambda pair: pair[1].kind != "schedule"):
        try:
            if line.kind == "schedule":
                checked(instance, line)
                result.schedules += 1
            else:
                _require_uncontradicted(line, holding, instance.sense)
                result.proofs += 1
            holding.append(line)
        except InputError as error:
            result.faults.append(Fault(entry.id, str(path), f"{entry.id}: {error} ({path})"))
    return holding


def _require_uncontradicted(proof: Line, others: list[Line], sense: str) -> None:
    best = shelf.best_schedule_line(others, sense)
    if best is None or best.value is None:
        return
    if proof.value is None or is_better(best.value, proof.value, sense):
        claim = "infeasibility" if proof.value is None else f"the bound {proof.value}"
        raise InputError(f"{proof.credit} claims {claim}, but a schedule has {best.value}")

"""Checks certificates again, from their files and their instances."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from benchkit.check.checker import check_schedule
from benchkit.check.verdict import Verdict
from benchkit.claims.judging import Evidence
from benchkit.claims.values import Scale, same_value
from benchkit.library.catalog.instance_sets import InstanceSet
from benchkit.library.certificates import shelf
from benchkit.library.certificates.encoding import decode
from benchkit.library.certificates.lines import Line
from benchkit.library.entry import Entry
from benchkit.model.errors import InputError
from benchkit.model.shop import Instance


class Fault(NamedTuple):
    """`instance` is None for a line or a file that cannot be read."""

    instance: str | None
    file: str
    cause: str


@dataclass
class Audit:
    """The numbers of schedules and proofs that hold, the faults, and the refuted proofs."""

    schedules: int = 0
    proofs: int = 0
    faults: list[Fault] = field(default_factory=list)
    refuted: list[Fault] = field(default_factory=list)


def checked(instance: Instance, line: Line) -> Verdict:
    """The verdict on a line's schedule. Raises InputError unless it has the stated value."""
    verdict = check_schedule(instance, decode(instance, line.word))
    if verdict.objective is None:
        raise InputError(f"the schedule is infeasible: {verdict.reason}")
    if line.value is None or not same_value(line.value, verdict.objective):
        raise InputError(f"it claims {line.value}, but the objective is {verdict.objective}")
    return verdict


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


def audit_instance(
    entry: Entry, held: list[tuple[Path, Line]], result: Audit, evidence: Evidence | None = None
) -> list[Line]:
    """Return the lines that hold.

    A proof cannot be checked, but one of these schedules or the other `evidence` can refute it.
    """
    instance = entry.load()
    evidence = evidence or Evidence(Scale.of(instance.features))
    holding: list[Line] = []
    for path, line in sorted(held, key=lambda pair: pair[1].kind != "schedule"):
        bound = line.bound(instance.sense)
        if line.kind == "schedule":
            try:
                checked(instance, line)
            except InputError as error:
                result.faults.append(Fault(entry.id, str(path), f"{entry.id}: {error} ({path})"))
                continue
            evidence = evidence.with_bounds([bound])
            result.schedules += 1
        elif cause := evidence.refutation(bound):
            cause = f"{entry.id}: {line.credit} {cause} ({path})"
            result.refuted.append(Fault(entry.id, str(path), cause))
            continue
        else:
            result.proofs += 1
        holding.append(line)
    return holding

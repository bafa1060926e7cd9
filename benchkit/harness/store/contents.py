"""What is current in a journal."""

import hashlib
import json
from pathlib import Path
from typing import Any

from benchkit.harness.plan.dependencies import Dependencies
from benchkit.harness.store.audit import Witness
from benchkit.harness.store.journal import read_journal

Record = dict[str, Any]


def subject_of(record: Record) -> tuple[str, str | None]:
    """What a run has in common with the instances whose run it is."""
    return record["digest"], record.get("view")


class Contents:
    """A later command replaces what had the same name, and a later run what had the same key."""

    def __init__(self, folder: Path) -> None:
        self.instances: dict[str, Record] = {}
        self.solvers: dict[str, Record] = {}
        self.commands: list[Record] = []
        self.machines: dict[str, Record] = {}
        self.witnesses: dict[str, Witness] = {}
        self.dependencies: dict[str, Dependencies] = {}
        self._last_of: dict[str, tuple[int, tuple[str, str | None]]] = {}
        self._origins: dict[tuple[str, str | None], tuple[str, str | None]] = {}
        self._outdated: dict[str, tuple[int, set[str]]] = {}
        self._labels: dict[str, str] = {}
        self._signs: dict[str, int] = {}
        for position, record in enumerate(read_journal(folder)):
            self._add(record.pop("type"), record, position)

    def _add(self, kind: str, record: Record, position: int) -> None:
        if kind == "command":
            self._begin(record, position)
        elif kind == "machine":
            self.machines[repr(record)] = record
        elif kind == "dependencies":
            self.dependencies[record["id"]] = record["fingerprints"]
        elif kind == "withdrawn":
            for key in record["keys"]:
                self._last_of.pop(key, None)
        elif kind == "run":
            origin = (record["solver"], record.get("dependencies"))
            self._last_of[record["key"]] = (position, self._origins.setdefault(origin, origin))
            self._witness(record)

    def _begin(self, command: Record, position: int) -> None:
        instances = command.pop("instances")
        solvers = command["solvers"]
        subjects = set(map(subject_of, instances))
        identities = {solver["identity"] for solver in solvers}
        self.instances = {k: i for k, i in self.instances.items() if subject_of(i) not in subjects}
        self.instances |= {instance["id"]: instance for instance in instances}
        self.solvers = {k: s for k, s in self.solvers.items() if s["identity"] not in identities}
        self.solvers |= {solver["label"]: solver for solver in solvers}
        self._outdated |= {s["identity"]: (position, set(s.get("outdated", ()))) for s in solvers}
        self._labels |= {solver["identity"]: solver["label"] for solver in solvers}
        self._signs |= {i["digest"]: 1 if i["sense"] == "min" else -1 for i in instances}
        self.commands.append(command)

    def _witness(self, run: Record) -> None:
        """Ties go to the first label, so that the order of the runs leaves no mark."""
        if run.get("objective") is not None:
            label = self._labels.get(run["solver"], "another run")
            new = Witness(run["objective"], label)
            old = self.witnesses.get(run["digest"], new)
            sign = self._signs.get(run["digest"], 1)
            self.witnesses[run["digest"]] = min(new, old, key=lambda w: (sign * w.value, w.source))

    def current_runs(self) -> dict[int, tuple[str, str | None]]:
        """By position in the journal: the identity of the solver, and the id of the dependencies.

        A run is left out if the solver's last command found that its dependencies had changed.
        """
        identities = {solver["identity"] for solver in self.solvers.values()}
        current = {}
        for position, origin in self._last_of.values():
            if origin[0] in identities:
                found_at, outdated = self._outdated[origin[0]]
                if position > found_at or origin[1] not in outdated:
                    current[position] = origin
        return current

    def full_identity(self, identity: str, dependency_ids: set[str | None]) -> str:
        """The identity, extended by the programs and own files that all of its runs have used.

        What only some runs use is left out, or two folders with different instances would seem to
        hold different solvers.
        """
        sets = [set(self.dependencies[n].items()) for n in dependency_ids if n in self.dependencies]
        common = set.intersection(*sets) if sets else set()
        own = sorted(
            (key, fingerprint)
            for key, fingerprint in common
            if fingerprint and key.startswith(("file:", "program:")) and key[:6] != "file:/"
        )
        if not own:
            return identity
        return hashlib.sha256(json.dumps([identity, own]).encode()).hexdigest()[:16]

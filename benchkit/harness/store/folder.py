"""A run folder while a command writes to it."""

import hashlib
import json
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path, PurePath
from typing import Any, NamedTuple

from filelock import FileLock, Timeout

from benchkit.harness.plan.dependencies import Dependencies
from benchkit.harness.store.journal import NAME, Journal, read_journal
from benchkit.harness.store.names import safe_name
from benchkit.library import outputs
from benchkit.model.errors import BenchkitError

_RESERVE_BYTES = 2**22


class Result(NamedTuple):
    """`record` goes into the journal; `schedule` and `log` into files of their own.

    `dependencies` is None if the solver was never called.
    """

    record: dict[str, Any]
    machine: dict[str, Any]
    schedule: str | None = None
    log: str = ""
    dependencies: Dependencies | None = None


class Recorded(NamedTuple):
    """What resuming must know of a run: the solver's identity, and the id of its dependencies.

    `outcome` is a hash of the schedule and the trace, if the solver draws random numbers and has
    proved nothing.
    """

    solver: str
    dependencies: str | None
    has_failed: bool
    outcome: str | None


class CannotRecord(BenchkitError):
    """The run folder cannot be written, most often since the disk is full."""


def file_name(kind: str, label: str, instance_id: str, seed: int, key: str) -> str:
    """The path of a run's `schedule` or `log` within the folder."""
    extension = "json" if kind == "schedule" else "txt"
    return f"{kind}s/{safe_name(label)}/{safe_name(instance_id)}.{seed}.{key[:10]}.{extension}"


class RunFolder:
    """`runs` is by key, `dependencies` by id, and `solvers` has the last solver of each label.

    `views` has the view that each instance had in its last command, by id.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.runs: dict[str, Recorded] = {}
        self.dependencies: dict[str, Dependencies] = {}
        self.solvers: dict[str, dict[str, Any]] = {}
        self.views: dict[str, str | None] = {}
        self._old_names: dict[str, str] = {}
        self._heirs: dict[str, str] = {}
        for record in read_journal(path) if (path / NAME).exists() else ():
            self._remember(record["type"], record)
        self._lock = threading.Lock()
        self._journal = Journal(path)
        self._machines: set[str] = set()
        self._reserve = path / ".reserve"

    def _remember(self, kind: str, record: dict[str, Any]) -> None:
        if kind == "dependencies":
            self.dependencies[record["id"]] = record["fingerprints"]
        elif kind == "command":
            self.solvers |= {solver["label"]: solver for solver in record["solvers"]}
            for instance in record["instances"]:
                self._remember_instance(instance)
        elif kind == "withdrawn":
            for key in record["keys"]:
                self.runs.pop(key, None)
        elif kind == "run" and not self._is_whole(record):
            self.runs.pop(record["key"], None)
        elif kind == "run":
            used = record.get("dependencies", "" if record.get("unsupported") else None)
            has_failed = record["ended_by"] in ("crash", "memory") or any(
                record.get(name) for name in ("invalid", "disturbed")
            )
            self.runs[record["key"]] = Recorded(
                sys.intern(record["solver"]),
                used and sys.intern(used),
                has_failed,
                record.get("outcome"),
            )

    def _remember_instance(self, instance: dict[str, Any]) -> None:
        self.views[instance["id"]] = instance.get("view")
        if "inherits_as" in instance:
            self._heirs[instance["digest"]] = instance["inherits_as"]
        elif "view" not in instance:
            self._old_names.setdefault(instance["digest"], PurePath(instance["id"]).name)

    def with_old_runs(self, instances: list[dict[str, Any]]) -> list[dict[str, Any]]:
        """The records of instances, changed so that they find the runs of earlier releases.

        Those have no view, and were made on the first instance of each digest. That instance
        inherits them for as long as its view stays the same, and its record has no view either.
        """
        heirs = dict(self._heirs)
        for instance in instances:
            if self._old_names.get(instance["digest"]) == PurePath(instance["id"]).name:
                heirs.setdefault(instance["digest"], instance["view"])
        return [
            instance | {"view": None, "inherits_as": instance["view"]}
            if heirs.get(instance["digest"]) == instance["view"]
            else instance
            for instance in instances
        ]

    def _is_whole(self, record: dict[str, Any]) -> bool:
        """After a power cut, the journal may have reached the disk without all that a run names."""
        if "dependencies" in record and record["dependencies"] not in self.dependencies:
            return False
        try:
            return not record.get("schedule") or os.path.getsize(self.path / record["schedule"]) > 0
        except OSError:
            return False

    def note(self, kind: str, record: dict[str, Any]) -> None:
        """Adds a record to the journal."""
        with self._lock:
            self._append(kind, record)

    def _append(self, kind: str, record: dict[str, Any]) -> None:
        self._journal.append(kind, record)
        self._remember(kind, record)

    def reserve_space(self) -> None:
        """Given up when the disk is full, so that the finished runs can still be kept."""
        try:
            self._reserve.write_bytes(os.urandom(_RESERVE_BYTES))
        except OSError:
            self._reserve.unlink(missing_ok=True)

    def record(self, result: Result, instance_id: str, label: str) -> None:
        """Stores a finished run. Any thread may call this."""
        with self._lock:
            try:
                self._write(result, instance_id, label)
            except OSError as error:
                self._reserve.unlink(missing_ok=True)
                try:
                    self._write(result, instance_id, label)
                except OSError:
                    kept = "the runs before this one are kept"
                else:
                    kept = "every finished run is kept"
                cause = f"{self.path} cannot be written: {error.strerror}"
                raise CannotRecord(
                    f"{cause}; {kept}, and the same command goes on from there"
                ) from None

    def _write(self, result: Result, instance_id: str, label: str) -> None:
        record = dict(result.record)
        for kind, content in (("schedule", result.schedule), ("log", result.log)):
            name = file_name(kind, label, instance_id, record["seed"], record["key"])
            if content:
                record[kind] = name
                path = self.path / name
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_text(content, "utf-8", "replace")
            else:  # left by an earlier attempt at this run
                (self.path / name).unlink(missing_ok=True)
        if (machine := repr(result.machine)) not in self._machines:
            self._append("machine", result.machine)
            self._machines.add(machine)
        if result.dependencies is not None:
            record["dependencies"] = self._id_of(result.dependencies)
        self._append("run", record)

    def _id_of(self, dependencies: Dependencies) -> str:
        """Most runs depend on the same things, which the journal then holds once."""
        fingerprints = dict(sorted(dependencies.items()))
        name = hashlib.sha256(json.dumps(fingerprints).encode()).hexdigest()[:12]
        if name not in self.dependencies:
            self._append("dependencies", {"id": name, "fingerprints": fingerprints})
        return name

    def close(self) -> None:
        """Flushes the journal to the disk."""
        with self._lock:
            self._reserve.unlink(missing_ok=True)
            self._journal.close()


def _require_no_other_files(path: Path) -> None:
    """The folder may hold a user's files, but none under a name that a run folder needs."""
    # The journal may have been cut off within its first line, or that line may be damaged.
    kinds = rb"header|command|machine|run"
    outputs.require_replaceable(path / NAME, rb'.*\{"type":"(%s)",|[\0{"typehadr:]*\Z' % kinds)
    outputs.require_replaceable(path / "report.html", outputs.PAGE)
    if not (path / NAME).exists():
        for name in ("runs.parquet", "traces.parquet", "environment.json"):
            outputs.refuse_existing(path / name)


@contextmanager
def opened(path: Path) -> Iterator[RunFolder]:
    """The folder, made if need be, and locked against other commands."""
    _require_no_other_files(path)
    path.mkdir(parents=True, exist_ok=True)
    lock = FileLock(path / ".lock", timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise BenchkitError(
            f"{path} is in use by another command; wait, or choose another folder"
        ) from None
    try:
        with closing(RunFolder(path)) as folder:
            yield folder
    finally:
        lock.release()

"""Fetches a set from the first source that has it faithfully."""

import logging
import os
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

import requests
from filelock import FileLock

from benchkit.formats.reading import parse_instances
from benchkit.formats.text.archives import base_name
from benchkit.formats.text.decoding import decode
from benchkit.library.catalog.instance_sets import InstanceSet, Pin, all_sets
from benchkit.library.store import database, download, sources
from benchkit.model.errors import BenchkitError, InputError
from benchkit.model.shop import Instance, renamed
from benchkit.progress import progress_bar

_log = logging.getLogger("benchkit")
_Result = TypeVar("_Result")


class Unavailable(BenchkitError):
    """No source gave the data. The text says what went wrong with each."""


def from_first_source(
    what: str,
    definition: dict[str, Any],
    mirror: str | None,
    use: Callable[[requests.Session, str], _Result],
) -> _Result:
    """What `use` makes of the first address for which it raises no InputError."""
    addresses = _addresses(definition, mirror)
    failures = []
    with download.new_session() as session:
        for address in addresses:
            try:
                return use(session, address)
            except InputError as error:
                named = error.source.startswith(sources.download_of(address).rstrip("/"))
                failures.append(str(error) if named else f"{address}: {error}")
                if len(failures) < len(addresses):
                    _log.info("%s; trying the next source", failures[-1])
    if mirror or os.environ.get("BENCHKIT_MIRROR"):
        remedy = "Only the mirror was tried: correct it, or go without --mirror and BENCHKIT_MIRROR"
    else:
        remedy = (
            "Try again later, or name a copy of the files with `fetch --mirror` or BENCHKIT_MIRROR"
        )
    raise Unavailable(f"{what} cannot be fetched: {'; '.join(failures)}. {remedy}")


def _addresses(definition: dict[str, Any], mirror: str | None) -> list[str]:
    """With a mirror, no other address is contacted."""
    mirror = mirror or os.environ.get("BENCHKIT_MIRROR")
    return [download.join(mirror, definition["mirror"])] if mirror else definition["addresses"]


@contextmanager
def _locked(entry: InstanceSet) -> Iterator[None]:
    path = database.path_of(entry)
    path.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(path.with_suffix(".lock")):
        yield


def fetch_instances(entry: InstanceSet, mirror: str | None = None) -> None:
    """Stores a set, unless the store has it whole. Raises Unavailable if no source has it."""
    names = list(dict.fromkeys(pin.file for pin in entry.pins.values()))

    def keep(session: requests.Session, address: str) -> None:
        with sources.files_at(session, address, names) as files:
            database.write_set(entry, _verified(entry, files, address, list(entry.pins.values())))

    with _locked(entry):
        if not database.is_intact(entry):  # another process may have been quicker
            _log.info("fetching %s (%d instances)", entry.id, len(entry.pins))
            from_first_source(entry.id, entry.definition, mirror, keep)
            for address in _addresses(entry.definition, mirror):
                if download.is_url(address) and not _still_needed(address):
                    sources.discard(address)


def _still_needed(address: str) -> bool:
    """Whether a set that is not stored could come from the same download."""
    shared = sources.download_of(address)
    return any(
        shared in map(sources.download_of, other.definition.get("addresses", ()))
        and not database.is_stored(other)
        for other in all_sets()
    )


def _verified(
    entry: InstanceSet, files: sources.Files, address: str, pins: list[Pin]
) -> Iterator[Instance]:
    """The pins' instances, each as pinned; at the end, an error that names any that is not."""
    waiting: dict[str, list[Pin]] = defaultdict(list)
    for pin in pins:
        waiting[base_name(pin.file).lower()].append(pin)
    faults: dict[str, list[str]] = {}
    with progress_bar(f"verifying {entry.id}", len(pins)) as advance:
        for path, data in files:
            key = base_name(path).lower()
            if key not in waiting:
                continue
            try:
                found = parse_instances(decode(data, path), path, entry.definition["format"])
                faults[key] = _differences(entry, waiting[key], found)
            except InputError as error:
                faults[key] = [str(error)]
            if not faults[key]:
                for pin, instance in zip(waiting.pop(key), found, strict=True):
                    yield renamed(instance, pin.name)
                    advance(1)
    causes = [
        cause
        for key, own in waiting.items()
        for cause in faults.get(key, [f"{own[0].file} is missing"])
    ]
    if causes:
        more = f", and {len(causes) - 8} more" if len(causes) > 8 else ""
        cause = f"differs from the catalog: {', '.join(causes[:8])}{more}"
        raise sources.WrongFiles(cause, address, list(waiting))


def _differences(entry: InstanceSet, pins: list[Pin], found: list[Instance]) -> list[str]:
    if len(found) != len(pins):
        return [f"{pins[0].file} has {len(found)} instances instead of {len(pins)}"]
    return [
        f"{other} stands in the place of {pin.name}"
        if (other := entry.name_with(instance.digest))
        else f"{pin.name} has another digest"
        for pin, instance in zip(pins, found, strict=True)
        if not instance.digest.startswith(pin.digest)
    ]


def read_originals(entry: InstanceSet, names: list[str]) -> dict[str, Instance]:
    """Some instances of a set, read from their files at the source. The store plays no part."""
    wanted = {entry.pins[name].file for name in names}
    pins = [pin for pin in entry.pins.values() if pin.file in wanted]

    def read(session: requests.Session, address: str) -> dict[str, Instance]:
        with sources.files_at(session, address, sorted(wanted)) as files:
            return {one.name: one for one in _verified(entry, files, address, pins)}

    return from_first_source(entry.id, entry.definition, None, read)

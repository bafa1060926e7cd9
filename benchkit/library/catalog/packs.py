"""Anyone's collection: one zip file, which the store keeps unpacked.

    collection.json             follows `schemas/pack.schema.json`
    instances/SET/NAME.json
    bounds/SET.json             follows `schemas/bounds.schema.json`
    certificates/SET.tsv

A pack holds data alone. Only the files that its manifest implies are taken from it.
"""

import hashlib
import logging
import os
from contextlib import suppress
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from benchkit.files import write_file
from benchkit.formats.json.documents import parse_json, validated
from benchkit.formats.text.archives import base_name, is_archive, members
from benchkit.formats.text.decoding import decode, read_bytes
from benchkit.library.catalog.location import store_folder
from benchkit.model.errors import BenchkitError, InputError
from benchkit.plugins.discovery import installed, load_installed

MANIFEST = "collection.json"
_REPLACED = ".replaced-"
_INSTALLED = "installed-collections"

Manifest = dict[str, Any]

_log = logging.getLogger("benchkit")


def added_folder() -> Path:
    """Has a folder for each collection that was added."""
    return store_folder() / "collections"


def replaced_folder(name: str) -> Path:
    """Holds a collection while it is being replaced, so that a kill leaves one version whole."""
    return added_folder() / f"{_REPLACED}{name}"


def _added_folder_of(name: str) -> Path | None:
    places = (added_folder() / name, replaced_folder(name))
    return next((place for place in places if (place / MANIFEST).is_file()), None)


def added_names() -> list[str]:
    """The collections that were added to the store."""
    try:
        names = {name.removeprefix(_REPLACED) for name in os.listdir(added_folder())}
    except OSError:
        return []
    return sorted(name for name in names if name[:1] != "." and _added_folder_of(name))


def pack_names() -> list[str]:
    """Those that were added, and those of installed packages."""
    return sorted({*added_names(), *installed("collection")})


def folder_of(name: str) -> Path | None:
    """Where a collection lies unpacked. A package that is broken costs a warning."""
    return _added_folder_of(name) or _installed_folder(name, store_folder())


def remedy_for(folder: Path) -> str:
    """What repairs a damaged file of an unpacked collection."""
    if folder.parent.name == _INSTALLED:
        return f"delete {folder}, and it is unpacked again"
    return "`benchkit collection add --replace` with the collection's file restores it"


@cache
def _installed_folder(name: str, store: Path) -> Path | None:
    try:
        path = load_installed("collection", name)
        if not isinstance(path, str | os.PathLike):
            raise InputError("its entry point must be the path of a packed collection")
        data = read_bytes(Path(path))
        folder = store / _INSTALLED / f"{name}-{fingerprint(data)}"
        if not (folder / MANIFEST).is_file():
            folder.parent.mkdir(parents=True, exist_ok=True)
            with TemporaryDirectory(prefix=".", dir=folder.parent) as scratch:
                stated = unpack(data, str(path), Path(scratch, "pack"))["name"]
                if stated != name:
                    raise InputError(f"it was packed as {stated}", str(path))
                with suppress(OSError):  # another process may have been quicker
                    Path(scratch, "pack").rename(folder)
    except (BenchkitError, OSError) as error:
        _log.warning("the installed collection %s is left out: %s", name, error)
        return None
    return folder


def fingerprint(data: bytes) -> str:
    """Tells one version of a pack from another."""
    return hashlib.sha256(data).hexdigest()[:16]


def member_names(manifest: Manifest) -> list[str]:
    """The files beside the manifest."""
    names = []
    for key, own in manifest["sets"].items():
        names += [f"instances/{key}/{listed['name']}.json" for listed in own["instances"]]
        names += [f"bounds/{key}.json"] * own.get("bounds", False)
        names += [f"certificates/{key}.tsv"] * own.get("certificates", False)
    return names


def unpack(data: bytes, source: str, folder: Path) -> Manifest:
    """Raises InputError unless the data is a whole pack."""
    files = members(data, source, lambda _: True) if is_archive(data) else ()
    # The limits are checked for all files, but only one is in memory at a time.
    content = next((content for name, content in files if name == MANIFEST), None)
    if content is None:
        cause = f"is no packed collection: it has no {MANIFEST}; `collection pack` makes one"
        raise InputError(cause, source)
    place = f"{source}/{MANIFEST}"
    manifest: Manifest = validated(parse_json(decode(content, place), place), "pack", place)
    names = member_names(manifest)
    if len(set(names)) < len(names):
        raise InputError("two instances of one set have the same name", place)
    missing = dict.fromkeys([*names, MANIFEST])
    base_names = set(map(base_name, missing))
    for name, content in members(data, source, base_names.__contains__):
        if name in missing:
            write_file(folder / name, content)
            del missing[name]
    if missing:
        raise InputError(f"it lacks {next(iter(missing))}", source)
    return manifest


def definition_of(manifest: Manifest, key: str) -> dict[str, Any]:
    """A set as the catalog would define it, with its pins and its factors."""
    own = manifest["sets"][key]
    table = {
        "name": manifest["name"],
        "author": manifest.get("author", ""),
        "source": manifest.get("source", manifest["name"]),
        "document": f"bounds/{key}.json",
    }
    return {
        "description": own.get("description", ""),
        "folder": f"instances/{key}",
        "bounds": [table] * own.get("bounds", False),
        "listed": {listed["name"]: listed for listed in own["instances"]},
    }

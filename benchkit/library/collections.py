"""Adds a packed collection to the store after checking all of it, and removes one."""

import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from benchkit.formats.json.documents import read_json
from benchkit.formats.text.decoding import read_bytes
from benchkit.library.bounds.admission import sift_collection, warn_of
from benchkit.library.catalog import instance_sets, packs
from benchkit.library.catalog.instance_sets import InstanceSet
from benchkit.library.certificates.published import check_packed
from benchkit.library.entry import Entry
from benchkit.model.errors import BenchkitError, InputError, unknown_name
from benchkit.plugins.discovery import installed
from benchkit.progress import progress_bar

_FINGERPRINT = "fingerprint"


def require_free(name: str) -> None:
    """A collection must not hide one of the library's, nor a reference."""
    if name in (*instance_sets.bundled_names(), "published"):
        raise InputError(f"the library has the name {name} in use; pack it under another --name")


def add_collection(address: str, replace: bool = False) -> list[InstanceSet]:
    """Its sets. Nothing is stored unless every instance and every certificate holds."""
    data = _content(address)
    with _locked() as scratch:
        unpacked = scratch / "new"
        name = packs.unpack(data, address, unpacked)["name"]
        require_free(name)
        folder = packs.added_folder() / name
        mark = folder / _FINGERPRINT
        is_same = mark.is_file() and mark.read_bytes() == packs.fingerprint(data).encode()
        if name in packs.pack_names() and not (replace or is_same):
            raise InputError(f"another collection is called {name}; --replace takes its place")
        try:
            for home in instance_sets.sets_in_pack(unpacked).values():
                _verify(home)
        except BenchkitError as error:
            cause = str(error).removesuffix(f"; {packs.remedy_for(unpacked)}")
            raise InputError(cause.replace(f"{unpacked}/", ""), address) from None
        (unpacked / _FINGERPRINT).write_text(packs.fingerprint(data))
        if folder.exists():
            folder.rename(packs.replaced_folder(name))
        unpacked.rename(folder)
        return list(instance_sets.sets_of(name).values())


@contextmanager
def _locked() -> Iterator[Path]:
    """Keep other commands from changing the collections, and give a path for scratch files."""
    from filelock import FileLock

    packs.added_folder().mkdir(parents=True, exist_ok=True)
    scratch = packs.added_folder() / ".scratch"
    with FileLock(packs.added_folder().with_suffix(".lock")):
        _tidy(scratch)
        try:
            yield scratch / secrets.token_hex(4)  # Files that were read are cached by their path.
        finally:
            _tidy(scratch)


def _tidy(scratch: Path) -> None:
    """Finish or undo a replacement, also one of a command that was killed."""
    for name in packs.added_names():
        old, folder = packs.replaced_folder(name), packs.added_folder() / name
        if old.exists():
            scratch.mkdir(exist_ok=True)
            old.rename(scratch / secrets.token_hex(4) if folder.exists() else folder)
    shutil.rmtree(scratch, ignore_errors=True)


def _content(address: str) -> bytes:
    if "://" not in address:
        return read_bytes(Path(address))
    from benchkit.library.store import download  # requests is slow to import

    with download.new_session() as session:
        return download.get(session, address)


def _verify(home: InstanceSet) -> None:
    with progress_bar(f"verifying {home.id}", len(home.pins)) as advance:
        for name in home.pins:
            Entry.of(home, name).load()
            advance(1)
    for table in home.definition["bounds"]:
        read_json(home.root / table["document"], "bounds")
    for fault in check_packed(home):
        raise InputError(fault.cause)
    warn_of(sift_collection(home), home.id)


def remove_collection(name: str) -> None:
    """The certificates and tables that the user has added for its instances stay."""
    if name not in packs.added_names():
        if name in installed("collection"):
            raise InputError(f"{name} comes with an installed package; uninstall that")
        if name in instance_sets.bundled_names():
            raise InputError(f"{name} is part of the library")
        raise InputError(unknown_name("collection", name, packs.added_names()))
    with _locked() as scratch, suppress(FileNotFoundError):  # Another command was quicker.
        scratch.mkdir(parents=True)
        (packs.added_folder() / name).rename(scratch / "old")

"""Tells the files that benchkit wrote from a user's own files, which no command may replace.

A file that the user names with `-o` is always written. This module is for the names that a command
chooses itself within a folder. Most such files are recognised by how they begin, which also works
for earlier versions and after an interruption. The others are kept in a `WrittenFiles` record.
"""

import hashlib
import os
import re
from contextlib import suppress
from pathlib import Path

from benchkit.files import write_file
from benchkit.library.catalog.location import store_folder
from benchkit.model.errors import InputError

PAGE = (
    rb'<!doctype html>\n<html lang="en">\n<head>\n.{0,200}<link rel="icon" href="data:,">\n<title>'
)
LATEX_TABLE = rb"\\begin\{table\}\n\\centering\\footnotesize\n\\caption"
MARKDOWN_TABLE = rb"### [^\n]*\n\n\| [^\n]*\n\| :-- \|"
CHART = rb'<svg [^>]*class="marks"'

_HEAD_BYTES = 2**16
_RECORD_HEADER = "benchkit written files, format_version 1"


def document_with(key: str) -> bytes:
    """The pattern of a JSON document of ours whose version is followed by this key."""
    return rb'\{\s*"format_version": ?\d+,\s*"%s":' % key.encode()


def begins_with(path: Path, pattern: bytes) -> bool:
    """Whether `path` is a regular file whose first bytes match a regular expression."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return re.match(pattern, file.read(_HEAD_BYTES), re.DOTALL) is not None


def is_own_parquet(path: Path) -> bool:
    """Whether `path` is a Parquet file that states our format version."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        metadata = pq.read_schema(path).metadata or {}
    except (pa.ArrowException, OSError):
        return False
    return b"format_version" in metadata and b"pandas" not in metadata


def refuse_existing(path: Path, remedy: str = "move it, or choose another folder") -> None:
    """Raise InputError if there is anything to lose at `path`."""
    if os.path.lexists(path) and not (path.is_file() and path.stat().st_size == 0):
        cause = "would be replaced, but is not a file that this command wrote"
        raise InputError(f"{cause}; {remedy}", str(path))


def require_replaceable(path: Path, pattern: bytes) -> None:
    """Raise InputError if `path` exists and does not begin like the file that will replace it."""
    if not begins_with(path, pattern):
        refuse_existing(path)


class WrittenFiles:
    """The checksums of the files written into a folder, for formats that carry no mark of ours.

    The record is in the store, so that the folder holds only what was asked for. If the record is
    lost, a command refuses to replace files that it could have replaced.
    """

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        key = hashlib.sha256(os.fsencode(folder.resolve())).hexdigest()[:16]
        self._record = store_folder() / "written" / f"{key}.txt"
        self._checksums: set[str] = set()
        with suppress(OSError, ValueError):
            header, *checksums = self._record.read_text("ascii").splitlines()
            self._checksums = set(checksums if header == _RECORD_HEADER else ())

    def may_write(self, path: Path, content: bytes) -> bool:
        """Whether `path` is free, has this content already, or is as it was written."""
        if not path.is_file():
            return not os.path.lexists(path)
        old = path.read_bytes()
        return old == content or self._checksum(path, old) in self._checksums

    def write(self, path: Path, content: bytes) -> None:
        """Write a file, and note it first in case the command is killed."""
        checksum = self._checksum(path, content)
        if checksum not in self._checksums:
            with suppress(OSError):  # The store may be read-only.
                if not self._checksums:
                    write_file(self._record, _RECORD_HEADER + "\n")
                with self._record.open("a") as file:
                    file.write(checksum + "\n")
            self._checksums.add(checksum)
        write_file(path, content)

    def _checksum(self, path: Path, content: bytes) -> str:
        name = os.fsencode(path.relative_to(self._folder))
        return hashlib.sha256(name + b"\0" + content).hexdigest()[:32]

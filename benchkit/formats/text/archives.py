"""The files within zip, tar and gzip archives, nested or not.

Members are read into memory and never written under their own names, so none can land anywhere.
"""

import gzip
import io
import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from pathlib import PurePosixPath

from benchkit.formats.text.decoding import MAX_FILE_BYTES
from benchkit.formats.text.workbooks import is_workbook
from benchkit.model.errors import InputError

MAX_UNPACKED_BYTES = 2 * 2**30
MAX_MEMBERS = 500_000
MAX_DEPTH = 4
# Instance files shrink to between a half and a fiftieth. Small archives are exempt from the ratio.
MAX_RATIO = 200
_ANY_RATIO_BYTES = 64 * 2**20
_SUFFIXES = (".zip", ".tgz", ".gz", ".tar")
_BROKEN = (zipfile.BadZipFile, tarfile.TarError, zlib.error, lzma.LZMAError, EOFError, OSError)


def is_archive(data: bytes) -> bool:
    """A workbook is a zip file too, but stands for one table."""
    if is_workbook(data):
        return False
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06", b"\x1f\x8b")) or data[257:262] == b"ustar"


def members(data: bytes, source: str, wanted: Callable[[str], bool]) -> Iterator[tuple[str, bytes]]:
    """The path and content of each file whose base name is `wanted`.

    An archive that states sizes beyond the limits is refused before any of its files is unpacked.
    """
    try:
        yield from _Unpacker(source, wanted, len(data)).unpack(data, PurePosixPath(source).name, 1)
    except InputError:
        raise
    except (*_BROKEN, ValueError, RuntimeError) as error:
        raise InputError(f"a broken or cut-off archive ({error})", source) from None


class _Unpacker:
    def __init__(self, source: str, wanted: Callable[[str], bool], packed_bytes: int) -> None:
        self._source = source
        self._wanted = wanted
        self._bytes = 0
        self._limit = min(max(MAX_RATIO * packed_bytes, _ANY_RATIO_BYTES), MAX_UNPACKED_BYTES)
        self._members = 0

    def unpack(self, data: bytes, name: str, depth: int) -> Iterator[tuple[str, bytes]]:
        if depth > MAX_DEPTH:
            raise InputError(f"archives are nested deeper than {MAX_DEPTH} levels", self._source)
        for path, content in self._files(data, name):
            if path.lower().endswith(_SUFFIXES) and is_archive(content):
                yield from self.unpack(content, path, depth + 1)
            else:
                yield path, content

    def _files(self, data: bytes, name: str) -> Iterator[tuple[str, bytes]]:
        if data.startswith(b"PK"):
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                files = [
                    e for e in archive.infolist() if not e.is_dir() and self._takes(e.filename)
                ]
                self._admit([entry.file_size for entry in files])
                for entry in files:
                    with archive.open(entry) as file:
                        yield entry.filename, file.read(entry.file_size + 1)
        elif data.startswith(b"\x1f\x8b"):
            self._admit([self._gzip_size(data)])
            content = gzip.GzipFile(fileobj=io.BytesIO(data)).read()
            yield (f"{name}.tar" if is_archive(content) else name.removesuffix(".gz")), content
        else:
            with tarfile.open(fileobj=io.BytesIO(data), mode="r:") as bundle:
                items = [item for item in bundle if item.isreg() and self._takes(item.name)]
                self._admit([item.size for item in items])
                for item in items:
                    if member := bundle.extractfile(item):
                        yield item.name, member.read()

    def _takes(self, path: str) -> bool:
        self._members += 1
        if self._members > MAX_MEMBERS:
            raise InputError(f"more than {MAX_MEMBERS:,} files in one archive", self._source)
        name = base_name(path)
        hidden = name.startswith(".") or "__MACOSX" in path
        return not hidden and (name.lower().endswith(_SUFFIXES) or self._wanted(name))

    def _gzip_size(self, data: bytes) -> int:
        """A gzip file states no reliable size, so it is measured, up to the limit, and not kept."""
        size = 0
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as file:
            while size <= min(self._limit, MAX_FILE_BYTES) and (chunk := file.read(2**20)):
                size += len(chunk)
        return size

    def _admit(self, sizes: list[int]) -> None:
        self._bytes += sum(sizes)
        if max(sizes, default=0) > MAX_FILE_BYTES or self._bytes > self._limit:
            limits = f"{MAX_FILE_BYTES >> 20} MB a file and {self._limit >> 20} MB in all"
            if self._limit < MAX_UNPACKED_BYTES:
                limits += " for an archive of this size"
            cause = f"unpacks to more than the limit of {limits}"
            raise InputError(f"{cause}; split it, or pack it without compression", self._source)


def base_name(path: str) -> str:
    """The last part of a path that was written on any system."""
    return path.replace("\\", "/").rpartition("/")[2]

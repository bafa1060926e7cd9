"""The local store: one SQLite file a set, written once and then only read."""

import json
import sqlite3
import zlib
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from benchkit.files import replacing
from benchkit.library.catalog.instance_sets import PIN_LENGTH, InstanceSet
from benchkit.library.catalog.location import store_folder
from benchkit.library.store.packing import pack, unpack
from benchkit.library.store.summary import Summary, summarise
from benchkit.model.errors import BenchkitError
from benchkit.model.shop import Instance

FORMAT_VERSION = 1


class DamagedStore(BenchkitError):
    """A set's file does not hold what was written to it."""

    def __init__(self, entry: InstanceSet, cause: object) -> None:
        remedy = f"`benchkit fetch {entry.id}` stores it anew"
        super().__init__(f"{path_of(entry)} is damaged ({cause}); {remedy}")


def home() -> Path:
    """The store's folder: `BENCHKIT_HOME`, or the platform's folder for user data."""
    return store_folder()


def path_of(entry: InstanceSet) -> Path:
    """Where the store keeps a set."""
    return home() / "sets" / f"{entry.id}.sqlite"


def write_set(entry: InstanceSet, instances: Iterable[Instance]) -> None:
    """Nothing is stored unless `instances` ends without an error."""
    with replacing(path_of(entry), durable=True) as scratch:
        try:
            with closing(sqlite3.connect(scratch)) as database:
                database.executescript(
                    f"PRAGMA user_version = {FORMAT_VERSION}; PRAGMA journal_mode = OFF;"
                    "CREATE TABLE pins (fingerprint);"
                    "CREATE TABLE summaries (name PRIMARY KEY, json);"
                    "CREATE TABLE checksums (summaries);"
                    "CREATE TABLE instances (name PRIMARY KEY, digest, layout, data, checksum);"
                )
                database.execute("INSERT INTO pins VALUES (?)", [entry.fingerprint])
                for instance in instances:
                    _insert(database, instance)
                database.execute("INSERT INTO checksums VALUES (?)", [_summaries_of(database)[1]])
                database.commit()
        except sqlite3.Error as error:
            raise BenchkitError(f"{path_of(entry)} cannot be written: {error}") from None


def _insert(database: sqlite3.Connection, instance: Instance) -> None:
    header, data = pack(instance)
    layout = json.dumps(header, separators=(",", ":"))
    row = [
        instance.name,
        instance.digest,
        layout,
        data,
        zlib.crc32(data, zlib.crc32(layout.encode())),
    ]
    database.execute("INSERT INTO instances VALUES (?, ?, ?, ?, ?)", row)
    summary = json.dumps(summarise(instance))
    database.execute("INSERT INTO summaries VALUES (?, ?)", [instance.name, summary])


def _summaries_of(database: sqlite3.Connection) -> tuple[list[tuple[str, str]], int]:
    """The rows of the summaries, and their checksum."""
    rows = database.execute("SELECT name, json FROM summaries ORDER BY rowid").fetchall()
    return rows, zlib.crc32("".join(name + text for name, text in rows).encode())


@contextmanager
def _opened(entry: InstanceSet) -> Iterator[sqlite3.Connection]:
    try:
        with closing(
            sqlite3.connect(f"{path_of(entry).as_uri()}?immutable=1", uri=True)
        ) as database:
            (version,) = database.execute("PRAGMA user_version").fetchone()
            if version > FORMAT_VERSION:
                raise BenchkitError(f"{path_of(entry)} is from a newer benchkit; upgrade benchkit")
            yield database
    except (sqlite3.Error, ValueError, TypeError, KeyError, AttributeError) as error:
        raise DamagedStore(entry, error) from None


def is_stored(entry: InstanceSet) -> bool:
    """Whether the store has this set as the catalog now pins it."""
    if not path_of(entry).is_file():
        return False
    try:
        with _opened(entry) as database:
            return database.execute("SELECT * FROM pins").fetchall() == [(entry.fingerprint,)]
    except DamagedStore:
        return False


def is_intact(entry: InstanceSet) -> bool:
    """Like `is_stored`, but it also reads every instance against its checksum."""
    try:
        whole = is_stored(entry) and len(read_summaries(entry)) == len(entry.pins)
        pinned = {(pin.name, pin.digest) for pin in entry.pins.values()}
        return whole and pinned == {(i.name, i.digest[:PIN_LENGTH]) for i in read_instances(entry)}
    except DamagedStore:
        return False


def read_summaries(entry: InstanceSet) -> dict[str, Summary]:
    """The summaries of a stored set, by name."""
    with _opened(entry) as database:
        rows, checksum = _summaries_of(database)
        # The summaries hold lower bounds, so a changed digit matters. Older files have no checksum.
        is_new = database.execute("SELECT 1 FROM sqlite_master WHERE name = 'checksums'").fetchall()
        if is_new and database.execute("SELECT * FROM checksums").fetchall() != [(checksum,)]:
            raise ValueError("the summaries fail their checksum")
        return {name: Summary(*json.loads(text)) for name, text in rows}


def read_instances(entry: InstanceSet, name: str | None = None) -> Iterator[Instance]:
    """All instances of a stored set, or the one of this name."""
    query: Any = ("SELECT * FROM instances",)
    if name is not None:
        query = ("SELECT * FROM instances WHERE name = ?", [name])
    with _opened(entry) as database:
        for stored_name, digest, layout, data, checksum in database.execute(*query):
            if zlib.crc32(data, zlib.crc32(layout.encode())) != checksum:
                raise ValueError(f"{stored_name} fails its checksum")
            yield unpack(json.loads(layout), data, digest)

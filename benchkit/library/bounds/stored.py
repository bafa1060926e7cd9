"""A table of bounds as the store keeps it: `schemas/bounds.schema.json`."""

import logging
from collections import defaultdict
from functools import cache
from pathlib import Path
from typing import Any

from benchkit.claims.bounds import Bound
from benchkit.files import write_file
from benchkit.formats.json.documents import json_text, read_json
from benchkit.model.errors import InputError

ByDigest = dict[str, list[Bound]]

_KEYS = ("value", "kind", "source", "date", "checked")
_log = logging.getLogger("benchkit")


def write_bounds(path: Path, bounds: ByDigest, **about: object) -> None:
    """`about` are further keys of the document."""
    write_file(path, bounds_text(bounds, **about))


def bounds_text(bounds: ByDigest, **about: object) -> str:
    """What `write_bounds` writes."""
    rows = [
        {"digest": digest, **{key: getattr(bound, key) for key in _KEYS}}
        for digest, own in bounds.items()
        for bound in own
    ]
    return json_text({"format_version": 1, **about, "bounds": rows})


def bounds_in(document: dict[str, Any]) -> ByDigest:
    """The bounds of a document that fits the schema."""
    found: ByDigest = defaultdict(list)
    for row in document["bounds"]:
        fields = dict(row)
        digest = fields.pop("digest")
        found[digest].append(Bound(**fields))
    return found


def read_unless_damaged(path: Path, remedy: str) -> ByDigest | None:
    """The bounds in a file of the store. If it is damaged, warn and return None."""
    try:
        return bounds_in(read_json(path, "bounds"))
    except InputError as error:
        if error.place == "format_version":
            raise
        _warn_once(f"{error}; its bounds are left out; {remedy}")
        return None


@cache
def _warn_once(message: str) -> None:
    _log.warning("%s", message)

"""A table of bounds as the store keeps it: `schemas/bounds.schema.json`."""

from collections import defaultdict
from pathlib import Path
from typing import Any

from benchkit.claims.bounds import Bound
from benchkit.files import write_file
from benchkit.formats.json.documents import json_text

ByDigest = dict[str, list[Bound]]

_KEYS = ("value", "kind", "source", "date", "checked")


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

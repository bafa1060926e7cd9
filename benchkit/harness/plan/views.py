"""The view of an instance: a hash of everything that a solver can see of it.

The digest covers the problem alone. A solver also sees names, metadata, distributions, the order of
arcs and so on, and may answer differently for them. So runs are shared only within one view.
"""

import hashlib
import re
from collections.abc import Mapping
from dataclasses import MISSING, fields, is_dataclass
from typing import Any

import numpy as np

from benchkit.library.entry import Entry
from benchkit.model.table import Table

_ADDRESS = re.compile(r" at 0x[0-9a-fA-F]+")


def view_of(entry: Entry) -> str:
    """The library's own instances are pinned, so their id is enough, and they are not loaded."""
    if entry.instance is None and entry.home is not None and entry.home.pack is None:
        return _hash(entry.id)[:16]
    return _hash(entry.load())[:16]


def _hash(value: Any) -> str:
    return hashlib.sha256(_content(value)).hexdigest()


def _content(value: Any) -> bytes:
    if isinstance(value, np.ndarray) and not value.dtype.hasobject:
        return f"{value.dtype} {value.shape}".encode() + value.tobytes()
    if isinstance(value, Table):
        value = dict(sorted(vars(value).items()))
    elif is_dataclass(value):
        value = _stated_fields(value)
    if isinstance(value, Mapping):
        value = list(value.items())
    if isinstance(value, set | frozenset):
        value = sorted(value, key=repr)
    if isinstance(value, list | tuple | np.ndarray):
        if not all(type(item) in (str, int, float) for item in value):
            return " ".join(map(_hash, value)).encode()
        return ascii(list(value)).encode()
    return (ascii(value) if isinstance(value, str) else _ADDRESS.sub("", ascii(value))).encode()


def _stated_fields(value: Any) -> dict[str, str]:
    """A field at its default is left out, so that a new field changes no stored view."""
    stated = {}
    for field in fields(value):
        content = _hash(getattr(value, field.name))
        if field.default is MISSING or content != _hash(field.default):
            stated[field.name] = content
    return stated

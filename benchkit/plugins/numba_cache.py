"""Keeps numba from running old code out of its cache.

Compiled code contains the functions that it calls and the globals that it reads, but numba notices
only a change to the file of the function itself. Here the cache files are named after a digest of
all of these.
"""

import hashlib
import re
import types
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from benchkit.plugins.reachable import is_a, reachable

_ADDRESS = re.compile(r" at 0x[0-9a-fA-F]+")
_VERSIONS_KEPT = 8
_DIGEST_LENGTH = 16


def guard_numba_cache() -> None:
    """Make numba compile a cached function again when anything that it uses has changed.

    With `cache=True`, numba does not notice an edit to a function or a constant in another file,
    and runs the old code. The harness calls this for every Python solver. Call it yourself, before
    the first kernel runs, in a script or in a program that a manifest starts.

    Example:
        >>> benchkit.guard_numba_cache()
    """
    _wrap_cache_methods()


@cache
def _wrap_cache_methods() -> None:
    from numba.core.caching import Cache

    def guarded(method: Callable[..., Any], is_saving: bool) -> Callable[..., Any]:
        def call(self: Any, *arguments: Any) -> Any:
            name = self._impl.filename_base
            file = self._cache_file
            own_name = f"{name}.{_digest(self._py_func)}"
            self._cache_file = type(file)(self._cache_path, own_name, file._source_stamp)
            if is_saving:
                _remove_old_versions(Path(self._cache_path), name)
            return method(self, *arguments)

        return call

    Cache.load_overload = guarded(Cache.load_overload, is_saving=False)
    Cache.save_overload = guarded(Cache.save_overload, is_saving=True)


def _digest(function: types.FunctionType) -> str:
    digest = hashlib.sha256()
    for value in reachable((function, _overloads())):
        content = _content(value)
        digest.update(b"%d " % len(content) + content)
    return digest.hexdigest()[:_DIGEST_LENGTH]


def _overloads() -> list[object]:
    """The users' own `overload` functions, which a kernel calls without naming them."""
    from numba.core.typing.templates import builtin_registry

    templates = chain(builtin_registry.functions, builtin_registry.attributes)
    functions = (getattr(template, "_overload_func", None) for template in templates)
    return [
        one for one in functions if one and not (one.__module__ or "numba.").startswith("numba.")
    ]


def _content(value: Any) -> bytes:
    """What a value holds by itself, without the parts that `reachable` yields after it."""
    if is_a(value, np.ndarray):
        data = b"" if value.dtype.hasobject else value.tobytes()
        return f"{value.dtype} {value.shape}".encode() + data
    if is_a(value, np.generic):
        return str(value.dtype).encode() + bytes(value.tobytes())
    if is_a(value, types.CodeType):
        return repr((value.co_code, value.co_varnames, value.co_exceptiontable)).encode()
    if is_a(value, tuple, list, set, frozenset, dict):
        return f"{type(value).__name__} {len(value)} {getattr(value, '_fields', '')}".encode()
    if is_a(value, types.ModuleType):
        return str(value.__name__).encode()
    text = repr(value)
    return (text if is_a(value, str, bytes) else _ADDRESS.sub("", text)).encode(errors="replace")


def _remove_old_versions(folder: Path, name: str) -> None:
    """Without this, each edit would leave its compiled code behind."""
    with suppress(OSError):
        indexes = folder.glob(f"{name}.{'?' * _DIGEST_LENGTH}.nbi")
        for index in sorted(indexes, key=lambda path: path.stat().st_mtime)[:-_VERSIONS_KEPT]:
            for path in (index, *folder.glob(f"{index.stem}.*.nbc")):
                path.unlink()

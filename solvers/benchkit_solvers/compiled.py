"""Decorators that compile a function with numba. Such a function is a kernel.

A kernel takes numbers, arrays, records (see `records`) and NamedTuples of those. It checks no
index: to debug one, set NUMBA_BOUNDSCHECK=1, or run it as plain Python with NUMBA_DISABLE_JIT=1.

A compiled kernel contains its callees, yet numba's cache notices only a change to the kernel's own
file. So the cache files are named after a digest of this whole package, and any edit or upgrade
compiles afresh. `guard_numba_cache` does the same for the code and constants of other files.
"""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np

from benchkit import guard_numba_cache

_Function = TypeVar("_Function", bound=Callable[..., Any])

_TAG_PREFIX = "sources_"

non_literal = cast(Callable[[int], int], np.int64)
"""Wraps a constant argument, for whose value numba would compile the callee once more."""

unsigned = cast(Callable[[int], int], np.uint64)
"""Wraps an index in an inner loop, which then needs no test for a negative value."""

signed = cast(Callable[[int], int], np.int64)
"""Wraps an unsigned number, whose sum with a signed one numba would make a float."""


def kernel(function: _Function) -> _Function:
    """Compiles a function that creates no array; slices and rows of existing ones are fine.

    It counts no references to arrays, which would slow down the inner loops.
    """
    return _compile(function, _nrt=False)


def inline_kernel(function: _Function) -> _Function:
    """As `kernel`, for a few lines that are called in an inner loop."""
    return _compile(function, _nrt=False, forceinline=True)


def view_kernel(function: _Function) -> _Function:
    """For a few lines that return part of an array, which a `kernel` may not do.

    numba pastes them into each caller.
    """
    return _compile(function, inline="always")


def allocating_kernel(function: _Function) -> _Function:
    """Compiles a function that creates arrays, or calls one that does."""
    return _compile(function, _nrt=True)


def _compile(function: _Function, **options: object) -> _Function:
    if numba.config.DISABLE_JIT:
        return function
    guard_numba_cache()
    function.__qualname__ += f".{_source_tag()}"  # numba names its cache files after this
    options["nogil"] = True  # `auto` runs searches side by side, in threads
    # NumPy's error model spares each division a test for zero.
    dispatcher = numba.njit(error_model="numpy", no_cfunc_wrapper=True, **options)(function)
    with suppress(RuntimeError):  # no folder is writable, so each process compiles for itself
        dispatcher.enable_caching()
        _remove_stale_files(dispatcher.stats.cache_path)
    return cast(_Function, dispatcher)


@cache
def _source_tag() -> str:
    digest = hashlib.sha256()
    for path in sorted(Path(__file__).parent.rglob("[!.]*.py")):  # no editor's lock files
        digest.update(path.read_bytes())
    return _TAG_PREFIX + digest.hexdigest()[:12]


@cache
def _remove_stale_files(folder: str) -> None:
    """Without this, each edit would leave megabytes behind."""
    for path in Path(folder).glob(f"*.{_TAG_PREFIX}*.nb[ic]"):
        if _source_tag() not in path.name:
            with suppress(OSError):
                path.unlink()

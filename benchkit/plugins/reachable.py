"""The code and the values that a function can reach through its globals, closure and defaults."""

import functools
import sys
import types
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

_OPAQUE = frozenset({"numba", "numpy", "scipy", "llvmlite", *sys.stdlib_module_names})
_WRAPPED = ("py_func", "__wrapped__", "_defn", "_pyfunc", "_dispatcher", "targetoptions", "locals")
"""Where the decorators of numba and functools keep their function and its options."""


def is_a(value: object, *kinds: type) -> bool:
    """As `isinstance`, but it runs no code of the value, which may be a lazy proxy."""
    return any(base is kind for base in type(value).__mro__ or () for kind in kinds)


def reachable(root: object, is_opaque: Callable[[Any], bool] | None = None) -> Iterator[object]:
    """Yield `root` and all that it refers to, in an order that is the same in every process.

    A value that is met again is yielded as its position. The code of Python, NumPy, SciPy and
    numba is not entered, nor is a function for which `is_opaque` holds.
    """
    seen: dict[int, tuple[int, object]] = {}  # holds each value, so that no id is used twice
    waiting = [root]
    while waiting:
        value = waiting.pop()
        if value is None or is_a(value, int, float, complex, str, bytes, np.generic):
            yield value
            continue
        if not is_a(value, tuple, frozenset):  # whether equal ones are shared varies
            if id(value) in seen:
                yield seen[id(value)][0]
                continue
            seen[id(value)] = (len(seen), value)
        yield value
        if not (is_opaque and is_a(value, types.FunctionType) and is_opaque(value)):
            waiting += reversed(_parts(value))


def _parts(value: Any) -> list[object]:
    if is_a(value, tuple, list):
        return list(value)
    if is_a(value, set, frozenset):
        return sorted(value, key=repr)
    if is_a(value, dict):
        return [part for item in value.items() for part in item]
    if is_a(value, types.CodeType):
        return [value.co_names, value.co_consts]
    if is_a(value, types.FunctionType):
        return _function_parts(value) if _is_followed(value.__module__) else []
    if is_a(value, types.MethodType):
        return [value.__func__, value.__self__]
    if is_a(value, types.BuiltinMethodType):
        return [value.__self__]
    if is_a(value, functools.partial):
        return [value.func, value.args, value.keywords]
    if is_a(value, staticmethod, classmethod):
        return [value.__func__]
    if is_a(value, types.ModuleType):
        return []
    if is_a(value, type):
        members = {k: v for k, v in vars(value).items() if k[:2] != "__" or callable(v)}
        return [members, value.__bases__] if _is_followed(value.__module__) else []
    attributes = _attributes(value)
    if attributes and _is_followed(type(value).__module__):
        return [type(value), attributes]
    return [attributes[name] for name in _WRAPPED if name in attributes]


def _attributes(value: object) -> dict[str, object]:
    try:
        return dict(object.__getattribute__(value, "__dict__"))
    except (AttributeError, TypeError):
        return {}


def _is_followed(module: object) -> bool:
    return str(module).partition(".")[0] not in _OPAQUE


def _function_parts(function: types.FunctionType) -> list[object]:
    names = list(dict.fromkeys(_names(function.__code__)))
    values = [function.__globals__[name] for name in names if name in function.__globals__]
    for cell in function.__closure__ or ():
        try:
            values.append(cell.cell_contents)
        except ValueError:  # the variable has no value yet
            continue
    modules = set()
    for value in values:  # grows, so that `package.module.name` is found too
        if is_a(value, types.ModuleType) and _is_followed(value.__name__) and value not in modules:
            modules.add(value)
            values += [vars(value)[name] for name in names if name in vars(value)]
    return [function.__code__, function.__defaults__, function.__kwdefaults__, *values]


def _names(code: types.CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _names(constant)

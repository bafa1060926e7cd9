"""Turns the plain lists, arrays and dicts that a solver may return into a `Schedule`."""

from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from benchkit.model.errors import InputError
from benchkit.model.schedule import Schedule, Solution
from benchkit.model.shop import Instance, Shop
from benchkit.model.table import integers

PlainStarts = Sequence[Any] | NDArray[Any] | Mapping[Any, Any]
"""Start times as a flat list, as a row for each job of a shop, or by activity name."""


def as_solution(value: object, instance: Instance) -> Solution:
    """The solution that a value stands for.

    Raises:
        InputError: If it is no solution, or it has the shape of something other than start times.
    """
    if isinstance(value, Solution):
        return value
    if isinstance(value, Mapping):
        if value and {str(key) for key in value}.isdisjoint(instance.project.activities.names):
            example = instance.project.activities.names[0]
            raise InputError(f"no key of the dict is the name of an activity, such as {example!r}")
        return Schedule(list(value.values()), activities=value)
    if not isinstance(value, list | tuple | range | np.ndarray):
        raise InputError(f"a {type(value).__name__} is no schedule, permutation or list of starts")
    items = value.tolist() if isinstance(value, np.ndarray) else list(value)
    if not isinstance(items, list):
        raise InputError("a single number is no schedule, permutation or list of starts")
    if any(isinstance(item, list | tuple | range | np.ndarray) for item in items):
        return _from_rows([integers(row, "a row of starts") for row in items], instance)
    if _is_order_for_one_machine(items, instance):
        raise InputError("this list is an order of jobs, not start times; give a `Permutation`")
    return Schedule(items)


def _from_rows(rows: list[NDArray[np.int64]], instance: Instance) -> Schedule:
    lists = [row.ravel().tolist() for row in rows]
    lengths = list(map(len, lists))
    is_flat = len(lists) == 1 or set(lengths) == {1}
    if isinstance(instance, Shop) and not is_flat:
        if _are_machine_orders(lists, instance):
            raise InputError("these rows are orders of jobs, not starts; give `MachineOrders`")
        if lengths != np.diff(instance.operation_offsets).tolist():
            raise InputError(
                f"these {len(lists)} rows do not fit the operations of the {len(instance.jobs)}"
                " jobs; give a row for each job, with a start for each of its operations"
            )
    return Schedule(list(chain.from_iterable(lists)))


def _lists_every_job(items: list[Any], shop: Shop) -> bool:
    count = len(shop.jobs)
    return len(items) == count and set(items) in (set(range(count)), set(range(1, count + 1)))


def _is_order_for_one_machine(items: list[Any], instance: Instance) -> bool:
    """Consecutive numbers can be start times only if the jobs are short enough."""
    if not isinstance(instance, Shop) or instance.kind != "single-machine":
        return False
    if not all(isinstance(item, int | float | np.number) for item in items):
        return False
    return _lists_every_job(items, instance) and int(np.count_nonzero(instance.times > 1)) > 1


def _are_machine_orders(rows: list[list[int]], shop: Shop) -> bool:
    if len(rows) != len(shop.machines) or np.count_nonzero(shop.options.duration > 1) <= len(rows):
        return False
    return all(_lists_every_job(row, shop) for row in rows)

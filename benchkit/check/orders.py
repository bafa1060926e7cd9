"""Turns a permutation or machine orders into a schedule that keeps them."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import chain

import numpy as np

from benchkit.check.earliest import Deadlock, earliest_starts
from benchkit.check.timing import best_timing, can_be_timed, gains_by_waiting
from benchkit.check.verdict import Violation
from benchkit.check.wording import Wording
from benchkit.model.errors import InputError
from benchkit.model.schedule import MachineOrders, Permutation, Schedule
from benchkit.model.shop import Instance, Shop
from benchkit.model.table import Ints, offsets_of

_BEYOND_THE_RECURSION = {"no-wait", "operation-lags", "blocking", "setups", "downtime"}
_TWO_OPERATIONS_FIT = (
    "a machine of this shop can take two operations of one job, so an order of jobs does not say"
    " which is meant; give each operation's machine and start"
)


def expand(instance: Instance, orders: Permutation | MachineOrders) -> Schedule | list[Violation]:
    """The schedule that the orders stand for, or the faults in them."""
    earliest = earliest_schedule(instance, orders)
    if isinstance(earliest, Schedule) and gains_by_waiting(instance) and can_be_timed(instance):
        assert isinstance(instance, Shop)
        return best_timing(instance, earliest)
    return earliest


def earliest_schedule(
    instance: Instance, orders: Permutation | MachineOrders
) -> Schedule | list[Violation]:
    """Start every operation as early as the orders allow, or list the faults in the orders.

    Raises:
        InputError: If orders of this kind cannot describe a schedule of the instance.
    """
    if not isinstance(instance, Shop) or instance.kind == "open-shop":
        shape = "an open shop" if isinstance(instance, Shop) else "a project"
        raise InputError(f"an order of jobs does not settle the times of {shape}; give start times")
    if instance.setup_workers:
        raise InputError("orders do not settle which setup gets a worker first; give start times")
    if isinstance(orders, MachineOrders):
        return _from_machine_orders(instance, orders)
    if instance.kind in ("job-shop", "flexible-shop"):
        shape = instance.kind.replace("-", " ")
        raise InputError(f"a {shape} needs an order for each machine, or start times")
    return _from_permutation(instance, orders)


def _from_permutation(shop: Shop, permutation: Permutation) -> Schedule | list[Violation]:
    if permutation.factories is None and shop.factories > 1:
        raise InputError(f"the shop has {shop.factories} factories, so give each job's factory too")
    everyone = Counter(range(len(shop.jobs)))
    if faults := _listing_faults(shop, permutation.jobs, everyone, "the permutation"):
        return faults
    jobs = np.array(permutation.jobs)
    factories = np.array(permutation.factories or [0] * len(jobs))
    if factories.min() < 0 or factories.max() >= shop.factories:
        return [Violation("factory", f"each job needs one of the {shop.factories} factories")]
    starts, modes = np.zeros((2, *shop.times.shape), np.int64)
    modes[jobs] = factories[:, None]
    orders = [jobs[factories == factory] for factory in np.unique(factories)]
    if shop.features & _BEYOND_THE_RECURSION:
        machines = len(shop.machines)
        sequences = [
            (machine, (order * machines + machine).tolist())
            for order in orders
            for machine in range(machines)
        ]
        return _earliest(shop, list(range(modes.size)), sequences, modes.ravel())
    for order in orders:
        starts[order] = _flow_shop_starts(shop.times[order], shop.jobs.release[order])
    return Schedule(starts.ravel(), modes=modes.ravel())


def _flow_shop_starts(times: Ints, release: Ints) -> Ints:
    starts = np.empty_like(times)
    ready = release
    for machine, durations in enumerate(times.T):
        busy = durations > 0  # an empty operation does not wait for the machine
        work_before = np.cumsum(durations[busy]) - durations[busy]
        start = ready.copy()
        start[busy] = work_before + np.maximum.accumulate(ready[busy] - work_before)
        starts[:, machine] = start
        ready = start + durations
    return starts


def _from_machine_orders(shop: Shop, given: MachineOrders) -> Schedule | list[Violation]:
    if shop.factories > 1:
        raise InputError("in a shop with factories, give a permutation with factories, or starts")
    if len(given.orders) != len(shop.machines):
        counts = f"{len(given.orders)} orders, but the shop has {len(shop.machines)} machines"
        raise InputError(f"there are {counts}; give one order for each machine")
    operation_of = shop.options.operation.tolist()
    job_of = shop.operations.job[shop.options.operation].tolist()
    visits: list[dict[int, list[int]]] = [defaultdict(list) for _ in shop.machines]
    for option, machine in enumerate(shop.options.machine.tolist()):
        visits[machine][job_of[option]].append(option)
    is_flexible = shop.kind == "flexible-shop"
    if is_flexible and any(len(own) > 1 for on_machine in visits for own in on_machine.values()):
        raise InputError(_TWO_OPERATIONS_FIT)
    faults = []
    for name, order, on_machine in zip(shop.machines, given.orders, visits, strict=True):
        expected = Counter({job: len(options) for job, options in on_machine.items()})
        if is_flexible:
            expected &= Counter(order)
        faults += _listing_faults(shop, order, expected, f"the order of machine {name}")
    if faults:
        return faults
    chosen = [
        [on_machine[job].pop(0) for job in order]
        for order, on_machine in zip(given.orders, visits, strict=True)
    ]
    options = sorted(chain.from_iterable(chosen))
    if faults := _unassigned(shop, [operation_of[option] for option in options]):
        return faults
    sequences = [[operation_of[option] for option in on_machine] for on_machine in chosen]
    modes = np.array(options) - offsets_of(shop.options.operation, len(options))[:-1]
    return _earliest(shop, options, list(enumerate(sequences)), modes)


def _unassigned(shop: Shop, operations: list[int]) -> list[Violation]:
    counts = np.bincount(np.array(operations, np.int64), minlength=len(shop.operations))
    faults = []
    for operation in np.flatnonzero(counts != 1).tolist():
        words = Wording(shop)
        kind = "duplicate" if counts[operation] else "missing"
        message = f"{words.one(operation)} is in the orders of {counts[operation]} machines"
        faults.append(Violation(kind, message, words.ids([operation])))
    return faults


def _earliest(
    shop: Shop, options: list[int], sequences: list[tuple[int, list[int]]], modes: Ints
) -> Schedule | list[Violation]:
    try:
        return Schedule(earliest_starts(shop, options, sequences), modes=modes)
    except Deadlock as deadlock:
        words = Wording(shop)
        message = (
            f"the machine orders deadlock: {words.many(deadlock.operations)} wait for each other"
        )
        if len(deadlock.operations) == 1:
            message = (
                f"the orders leave no time at which {words.many(deadlock.operations)} can start"
            )
        return [Violation("order", message, words.ids(deadlock.operations))]


def _listing_faults(
    shop: Shop, order: Iterable[int], expected: Counter[int], where: str
) -> list[Violation]:
    found = Counter(order)
    names = shop.jobs.names
    faults = []
    for job in sorted(found - expected):
        if not 0 <= job < len(names):
            message = f"{where} has a job {job + 1} (counted from 1), but there are {len(names)}"
            faults.append(Violation("unknown", message))
        elif job not in expected:
            message = f"{where} has job {names[job]}, which does not go there"
            faults.append(Violation("unknown", message, (names[job],)))
        else:
            message = f"{where} has job {names[job]} {found[job]} times"
            faults.append(Violation("duplicate", message, (names[job],)))
    for job in sorted(expected - found):
        faults.append(Violation("missing", f"{where} lacks job {names[job]}", (names[job],)))
    return faults

"""The makespan of a job shop with blocking, no waiting or lags, by taking jobs out and back in.

Idea: swapping two operations mostly ends in a deadlock here, but a whole job can always be put
back, if only at the end. A short branch and bound looks for its best places on the machines.

Source: the rounds follow Pranzo and Pacciarelli, "An iterated greedy metaheuristic for the blocking
job shop scheduling problem".

Invariant: between two rounds, the `alternative_graph` holds every job.

Departures: jobs are inserted whole. To forbid swaps, times are scaled, and entering a machine just
as it is left takes one small unit. An empty operation takes its turn like any other.
"""

from typing import TypeGuard

import numpy as np

from benchkit import NONE, Instance, Run, Schedule, Shop
from benchkit_solvers.annealing.alternative_graph import (
    AFTER,
    BEFORE,
    HEAD,
    TAIL,
    Operation,
    Search,
    leaving,
    link,
    longest_path,
    push,
    settle,
    unlink,
)
from benchkit_solvers.annealing.cooling import accepts, cool, copy_rows, start_cooling
from benchkit_solvers.arrays import INFINITY, Ints, int_array, int_zeros
from benchkit_solvers.compiled import inline_kernel, kernel
from benchkit_solvers.randomness import random_index

_RULES = {"blocking", "no-wait", "operation-lags"}
_FEATURES = {*_RULES, "job-shop", "flow-shop", "no-swaps", "release-dates", "makespan"}
_MAX_OPERATIONS = 10_000
_MAX_REMOVED = 4
_TRIES_PER_OPERATION = 16
_DIVE = 3
"""Of those tries, how many one place of the job's first operation may use."""
_WIDTH = 3


def is_for_insertion(instance: Instance) -> TypeGuard[Shop]:
    """Whether `anneal_insertions` takes it."""
    features = instance.features
    return (
        isinstance(instance, Shop)
        and bool(features & _RULES)
        and features <= _FEATURES
        and not (instance.blocking and features & {"no-wait", "operation-lags"})
        and len(instance.operations) <= _MAX_OPERATIONS
        and len(instance.operations) * int(np.diff(instance.operation_offsets).max()) <= 10**7
        and int(instance.options.duration.sum() + instance.waits[0].sum()) < 2**40
    )


def anneal_insertions(shop: Shop, run: Run) -> None:
    """The first schedule takes the jobs by falling length. One schedule is one round."""
    count = len(shop.operations)
    turn = int("no-swaps" in shop.features)
    scale = (count + 1) ** turn
    offsets = int_array(shop.operation_offsets)
    durations = shop.options.duration
    least, most = (np.roll(waits, -1) for waits in shop.waits)
    table = Operation.zeros(count)
    table["job"][:] = shop.operations.job
    table["machine"][:] = count + shop.options.machine
    table["duration"][:] = scale * durations
    table["release"][:] = scale * shop.jobs.release[shop.operations.job]
    table["least"][:] = scale * (durations + least)
    table["most"][:] = INFINITY if shop.blocking else durations + most.clip(max=INFINITY)
    table["is_first"][offsets[:-1]] = True
    table["is_last"][offsets[1:] - 1] = True
    table["holds"][:] = shop.blocking & ~table["is_last"]
    graph = int_zeros(4, count + len(shop.machines))
    graph[:HEAD] = np.arange(graph.shape[1])
    longest = int(np.diff(offsets).max())
    shares = (0.25, 0.04) if shop.blocking else (0.1, 0.01)  # blocking does better when warmer
    search = Search(
        operations=table,
        offsets=offsets,
        turn=turn,
        graph=graph,
        kept=graph.copy(),
        best=graph.copy(),
        heads=int_zeros(longest, count),
        keys=int_zeros(longest, 4),
        places=int_zeros(longest),
        work=int_zeros(2, count),
        jobs=int_array(np.argsort(-np.add.reduceat(durations, offsets[:-1]), kind="stable")),
        cooling=start_cooling(run, scale * (float(durations.mean()) + 1) / 5, *shares),
    )

    def best_schedule() -> Schedule:
        starts = search.best[HEAD, :count] // scale
        return Schedule(
            starts, ends=np.where(table["holds"], np.roll(starts, -1), starts + durations)
        )

    cool(run, search.cooling, lambda until: _advance(search, until), best_schedule)


@kernel
def _next_place(search: Search, operation: int, key: Ints, limit: int) -> int:
    """The node after which to try the operation next: by rising estimate, and below `limit`."""
    graph = search.graph
    item = search.operations[operation]
    count = len(search.operations)
    tail = graph[TAIL, operation]
    if not item.is_first and search.operations[operation - 1].holds:
        waiting = graph[AFTER, operation - 1]
        tail = max(tail, graph[TAIL, waiting])
    best = (limit, NONE)
    place = NONE
    before = item.machine
    for position in range(count + 1):
        after = graph[AFTER, before]
        head = graph[HEAD, operation]
        if before < count:
            source, length = leaving(search, before, operation)
            head = max(head, graph[HEAD, source] + length)
        own = (head + max(tail, item.duration + graph[TAIL, after]), position)
        if (key[0], key[1]) < own < best:
            best = own
            place = before
        before = after
        if before >= count or head + tail > best[0]:
            break
    key[0], key[1] = best
    return place


@inline_kernel
def _try(search: Search, operation: int, before: int, limit: int) -> bool:
    """Adds the arc into the operation and then the one out of it, so that each shows its cycles."""
    graph = search.graph
    count = len(search.operations)
    after = graph[AFTER, before]
    graph[AFTER, before] = operation
    is_sound = before >= count or push(search, leaving(search, before, operation)[0], limit)
    graph[AFTER, before] = after
    link(graph, operation, before)
    if is_sound and after < count:
        return push(search, leaving(search, operation, after)[0], limit)
    return is_sound


@kernel
def _insert(search: Search, job: int) -> None:
    graph = search.graph
    first = search.offsets[job]
    size = search.offsets[job + 1] - first
    lower_bound = settle(search)
    limit = lower_bound + graph[HEAD, first + size - 1] + graph[TAIL, first + size - 1] + size
    is_found = False
    dive = 0
    tries = _TRIES_PER_OPERATION * size
    depth = 0
    is_new = True
    while depth >= 0:
        operation = first + depth
        if is_new:
            search.keys[depth, 0] = NONE
            search.keys[depth, 3] = 0
            for node in range(len(search.operations)):
                search.heads[depth, node] = graph[HEAD, node]
        else:
            unlink(graph, operation)
            for node in range(len(search.operations)):
                graph[HEAD, node] = search.heads[depth, node]
        is_new = False
        before = _next_place(search, operation, search.keys[depth], limit)
        tries -= 1
        dive = dive + 1 if depth else 0
        search.keys[depth, 3] += 1
        is_stuck = depth and (search.keys[depth, 3] > _WIDTH or dive > _DIVE * size)
        if before == NONE or is_stuck or tries < 0 or limit <= lower_bound:
            depth -= 1
        elif _try(search, operation, before, limit):
            search.keys[depth, 2] = before
            if depth + 1 < size:
                depth += 1
                is_new = True
            elif longest_path(search) < limit:
                limit = longest_path(search)
                is_found = True
                for step in range(size):
                    search.places[step] = search.keys[step, 2]
    for step in range(size):
        last = graph[BEFORE, search.operations[first + step].machine]
        link(graph, first + step, search.places[step] if is_found else last)


@kernel
def _advance(search: Search, until: int) -> None:
    cooling = search.cooling
    jobs = search.jobs
    value = longest_path(search) if cooling.spent else INFINITY
    while cooling.spent < until:
        removed = len(jobs)
        if cooling.spent:
            removed = min(1 + random_index(_MAX_REMOVED), removed)
            for index in range(removed):
                other = index + random_index(len(jobs) - index)
                jobs[index], jobs[other] = jobs[other], jobs[index]
                for node in range(search.offsets[jobs[index]], search.offsets[jobs[index] + 1]):
                    unlink(search.graph, node)
        for index in range(removed):
            _insert(search, jobs[index])
        trial = settle(search)
        cooling.spent += 1
        if accepts(cooling, float(trial - value)):
            value = trial
            copy_rows(search.graph, search.kept)
            if value < cooling.best_value:
                cooling.best_value = value
                copy_rows(search.graph, search.best)
        else:
            copy_rows(search.kept, search.graph)

"""Branch and bound for the makespan of a permutation flow shop.

Idea: a node fixes some jobs at the front of the sequence and some at the back. Its bound is the
most, over the machines, of the front's end, the work that is left and the back's length. That is
weak but cheap, so each node bounds its children at both ends and branches where fewer survive.

Source: Gmys, Mezmaz, Melab and Tuyttens, "A computationally efficient branch-and-bound algorithm
for the permutation flow-shop scheduling problem".

Invariant: every sequence below the best value lies under a child that is still on the stack.

Departures: the search is depth first on one thread. Of children with equal bounds, the one that
leaves the machines least idle goes first.
"""

from typing import NamedTuple, TypeGuard

import numpy as np

from benchkit import Instance, Permutation, Run, Shop
from benchkit_solvers.arrays import Ints, int_array, int_zeros
from benchkit_solvers.budget import batch_sizes
from benchkit_solvers.compiled import inline_kernel, kernel
from benchkit_solvers.records import Record, Table
from benchkit_solvers.sequences import copy
from benchkit_solvers.shops.insertion import FLOW_SHOP

_FRONT, _BACK = range(2)
_MAX_JOBS = 500
_MAX_WORK = 2**48


class _Status(Record):
    best_value: int
    depth: int = 0


class _Node(Record):
    """Its free jobs begin at position `first`. It branches at `end`, and has `left` children."""

    first: int
    end: int
    left: int


class _Child(Record):
    job: int
    bound: int
    idle: int


class _Tree(NamedTuple):
    """The path to the current node. The back is a front with the machines in reverse order.

    Attributes:
        times: By end, job and machine.
        lengths: By depth, end and machine, how long the jobs at that end take.
        work: By depth, end and machine, the total time of the free jobs.
        rest: By machine, the work and the other end's length together.
        children: A row for each depth and end, with the most promising child last.
        sequence: The front, the free jobs and the back.
    """

    times: Ints
    lengths: Ints
    work: Ints
    rest: Ints
    nodes: Table[_Node]
    children: Table[_Child]
    sequence: Ints
    best: Ints
    status: _Status


def is_plain_flow_shop(instance: Instance) -> TypeGuard[Shop]:
    """Whether `branch_on_both_ends` takes it. An empty operation would not wait for its machine."""
    return (
        isinstance(instance, Shop)
        and {"permutation", "makespan"} <= instance.features <= set(FLOW_SHOP)
        and len(instance.jobs) <= _MAX_JOBS
        and bool(instance.times.all())
        and instance.times.sum(dtype=float) * len(instance.machines) < _MAX_WORK
    )


def branch_on_both_ends(shop: Shop, run: Run, known_value: int) -> None:
    """Reports sequences below `known_value`, and a lower bound. That is tight if the tree ends."""
    tree = _root(shop, known_value)
    status = tree.status
    for size in batch_sizes(run):
        previous = status.best_value
        _advance(tree, size)
        if status.best_value < previous:
            run.report(Permutation(tree.best.copy()))
        if status.depth < 0:
            break
    bounds = [
        tree.children[(2 * depth + node.end) * len(shop.jobs) + node.left - 1].bound
        for depth, node in enumerate(tree.nodes[: status.depth + 1])
        if node.left
    ]
    run.bound(int(min([status.best_value, *bounds])))


def _root(shop: Shop, known_value: int) -> _Tree:
    jobs, machines = shop.times.shape
    times = int_array([shop.times, shop.times[:, ::-1]])
    tree = _Tree(
        times=times,
        lengths=int_zeros(jobs, 2, machines),
        work=int_zeros(jobs, 2, machines),
        rest=int_zeros(machines),
        nodes=_Node.zeros(jobs),
        children=_Child.zeros(2 * jobs * jobs),
        sequence=int_array(np.arange(jobs)),
        best=int_zeros(jobs),
        status=_Status(best_value=known_value),
    )
    tree.lengths[0] = (times.cumsum(axis=2) - times).min(axis=1)  # no job arrives sooner
    tree.work[0] = times.sum(axis=1)
    _branch(tree, tree.status.depth)
    return tree


@inline_kernel
def _bound_children(tree: _Tree, depth: int, end: int) -> tuple[int, int]:
    """Lists the children at one end that survive. Gives their number and their total bound."""
    jobs = len(tree.sequence)
    rest = tree.rest
    machines = len(rest)
    lengths = tree.lengths[depth, end]
    for machine in range(machines):
        opposite = tree.lengths[depth, 1 - end, machines - 1 - machine]
        rest[machine] = tree.work[depth, end, machine] + opposite
    children = tree.children[(2 * depth + end) * jobs :]
    limit = tree.status.best_value
    first = tree.nodes[depth].first
    count = total = 0
    for job in tree.sequence[first : first + jobs - depth]:
        times = tree.times[end, job]
        time = bound = idle = 0
        for machine in range(machines):
            time = max(time, lengths[machine])
            bound = max(bound, time + rest[machine])
            idle += time
            time += times[machine]
        child = children[count]
        child.job = job
        child.bound = bound
        child.idle = idle
        count += bound < limit
        total += bound
    return count, total


@kernel
def _branch(tree: _Tree, depth: int) -> None:
    node = tree.nodes[depth]
    node.end = _FRONT
    node.left, total = _bound_children(tree, depth, _FRONT)
    if node.left:
        count, other_total = _bound_children(tree, depth, _BACK)
        if (count, total) < (node.left, other_total):
            node.end = _BACK
            node.left = count
    children = tree.children[(2 * depth + node.end) * len(tree.sequence) :]
    for index in range(1, node.left):
        while index:
            one = children[index - 1]
            other = children[index]
            if (one.bound, one.idle) >= (other.bound, other.idle):
                break
            one.job, other.job = other.job, one.job
            one.bound, other.bound = other.bound, one.bound
            one.idle, other.idle = other.idle, one.idle
            index -= 1


@inline_kernel
def _descend(tree: _Tree, depth: int, job: int) -> None:
    """Makes the node below, with the job fixed at the end where this node branches."""
    node = tree.nodes[depth]
    end = node.end
    tree.nodes[depth + 1].first = node.first + (end == _FRONT)
    time = 0
    for machine in range(len(tree.rest)):
        time = max(time, tree.lengths[depth, end, machine]) + tree.times[end, job, machine]
        tree.lengths[depth + 1, end, machine] = time
        tree.lengths[depth + 1, 1 - end, machine] = tree.lengths[depth, 1 - end, machine]
        for either in range(2):
            left = tree.work[depth, either, machine] - tree.times[either, job, machine]
            tree.work[depth + 1, either, machine] = left


@kernel
def _advance(tree: _Tree, steps: int) -> None:
    status = tree.status
    sequence = tree.sequence
    jobs = len(sequence)
    while steps and status.depth >= 0:
        steps -= 1
        depth = status.depth
        node = tree.nodes[depth]
        child = tree.children[(2 * depth + node.end) * jobs + max(node.left - 1, 0)]
        if not node.left or child.bound >= status.best_value:
            status.depth -= 1
            continue
        node.left -= 1
        source = node.first
        while sequence[source] != child.job:
            source += 1
        target = node.first + (jobs - depth - 1) * (node.end == _BACK)
        sequence[source], sequence[target] = sequence[target], sequence[source]
        if depth == jobs - 1:  # with no free job left, the bound is the makespan
            status.best_value = child.bound
            copy(sequence, tree.best)
        else:
            _descend(tree, depth, child.job)
            status.depth += 1
            _branch(tree, status.depth)

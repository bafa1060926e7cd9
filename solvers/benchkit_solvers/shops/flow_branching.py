"""Branch and bound for the makespan of a permutation flow shop.

Idea: a node fixes some jobs at the front of the sequence and some at the back. Its bound is the
most, over the machines, of the front's end, the work that is left and the back's length. That is
weak but cheap, so each node bounds its children at both ends and branches where fewer survive.

Source: Gmys, Mezmaz, Melab and Tuyttens, "A computationally efficient branch-and-bound algorithm
for the permutation flow-shop scheduling problem".

Invariant: every sequence below the best value lies under a child that is still on the stack.

Departures: the search is depth first on one thread, and bounds sixteen children at once, in
`lanes`. Of children with equal bounds, the one that leaves the machines least idle goes first.
"""

from typing import NamedTuple, TypeGuard

import numpy as np

from benchkit import Instance, Permutation, Run, Shop
from benchkit_solvers.arrays import Ints, int_array, int_zeros
from benchkit_solvers.budget import batch_sizes
from benchkit_solvers.compiled import inline_kernel, kernel, signed, unsigned
from benchkit_solvers.lanes import WIDTH, Unsigned, add, lane_table, load, maximum, spread, store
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


class _Tree(NamedTuple):
    """The path to the current node. The back is a front with the machines in reverse order.

    Attributes:
        times: By end, job and machine.
        lengths: By depth, end and machine, how long the jobs at that end take.
        work: By depth and machine, the total time of the free jobs.
        lane_times: A row for each end, block of sixteen jobs and machine.
        bounds: By end and job, the bounds of the current node's children.
        children: For each depth, as many rows as there are jobs.
        sequence: The front, the free jobs and the back.
    """

    times: Ints
    lengths: Ints
    work: Ints
    lane_times: Unsigned
    bounds: Unsigned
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
        child.bound
        for depth, node in enumerate(tree.nodes[: status.depth + 1])
        for child in tree.children[depth * len(shop.jobs) :][: node.left]
    ]
    run.bound(int(min([status.best_value, *bounds])))


def _root(shop: Shop, known_value: int) -> _Tree:
    jobs, machines = shop.times.shape
    times = int_array([shop.times, shop.times[:, ::-1]])
    blocks = -(-jobs // WIDTH)
    dtype = np.promote_types(np.min_scalar_type(shop.times.sum()), np.uint16)  # holds any bound
    padded = np.pad(times, [(0, 0), (0, blocks * WIDTH - jobs), (0, 0)])
    lane_times = lane_table(2 * blocks * machines, dtype)
    lane_times[:] = padded.reshape(2, blocks, WIDTH, machines).swapaxes(2, 3).ravel()
    tree = _Tree(
        times=times,
        lengths=int_zeros(jobs, 2, machines),
        work=int_zeros(jobs, machines),
        lane_times=lane_times,
        bounds=lane_table(2 * blocks, dtype),
        nodes=_Node.zeros(jobs),
        children=_Child.zeros(jobs * jobs),
        sequence=int_array(np.arange(jobs)),
        best=int_zeros(jobs),
        status=_Status(best_value=known_value),
    )
    tree.lengths[0] = (times.cumsum(axis=2) - times).min(axis=1)  # no job arrives sooner
    tree.work[0] = shop.times.sum(axis=0)
    _branch(tree, tree.status.depth)
    return tree


@inline_kernel
def _bound_children(tree: _Tree, depth: int) -> None:
    """Fills `bounds`. Those of jobs that are not free mean nothing."""
    table = tree.lane_times
    fronts = tree.lengths[depth, _FRONT]
    backs = tree.lengths[depth, _BACK]
    work = tree.work[depth]
    machines = len(work)
    blocks = len(tree.bounds) // (2 * WIDTH)
    for block in range(blocks):
        front = back = front_bound = back_bound = spread(table, 0)
        for machine in range(machines):
            own = unsigned(machine)
            mirror = unsigned(machines - 1 - machine)
            front = maximum(front, spread(table, fronts[own]))
            back = maximum(back, spread(table, backs[own]))
            behind = spread(table, work[own] + backs[mirror])
            ahead = spread(table, work[mirror] + fronts[mirror])
            front_bound = maximum(front_bound, add(front, behind))
            back_bound = maximum(back_bound, add(back, ahead))
            front = add(front, load(table, block * machines + machine))
            back = add(back, load(table, (blocks + block) * machines + machine))
        store(tree.bounds, block, front_bound)
        store(tree.bounds, blocks + block, back_bound)


@inline_kernel
def _idle(tree: _Tree, depth: int, end: int, job: int) -> int:
    """The idle time that the job would leave at that end, plus a constant."""
    time = idle = 0
    for machine in range(tree.work.shape[1]):
        time = max(time, tree.lengths[depth, end, unsigned(machine)])
        idle += time
        time += tree.times[end, job, unsigned(machine)]
    return idle


@inline_kernel
def _branch(tree: _Tree, depth: int) -> None:
    """Chooses the node's end, and lists the children there that may beat the best value."""
    _bound_children(tree, depth)
    node = tree.nodes[depth]
    jobs = len(tree.sequence)
    free = tree.sequence[node.first : node.first + jobs - depth]
    limit = tree.status.best_value
    half = len(tree.bounds) // 2
    more_in_front = higher_in_front = 0
    for job in free:
        front = signed(tree.bounds[unsigned(job)])
        back = signed(tree.bounds[unsigned(half + job)])
        more_in_front += int(front < limit) - int(back < limit)
        higher_in_front += front - back
    node.end = _BACK if (more_in_front, 0) > (0, higher_in_front) else _FRONT
    children = tree.children[depth * jobs :]
    count = 0
    for job in free:
        child = children[unsigned(count)]
        child.job = job
        child.bound = signed(tree.bounds[unsigned(node.end * half + job)])
        count += child.bound < limit
    node.left = count


@inline_kernel
def _take_best_child(tree: _Tree, depth: int) -> _Child:
    node = tree.nodes[depth]
    children = tree.children[depth * len(tree.sequence) :]
    node.left -= 1
    best = children[node.left]
    for index in range(node.left):
        other = children[index]
        if other.bound < best.bound or (
            other.bound == best.bound
            and _idle(tree, depth, node.end, other.job) < _idle(tree, depth, node.end, best.job)
        ):
            best.job, other.job = other.job, best.job
            best.bound, other.bound = other.bound, best.bound
    return best


@inline_kernel
def _descend(tree: _Tree, depth: int, job: int) -> None:
    """Makes the node below, with the job fixed at the end where this node branches."""
    node = tree.nodes[depth]
    end = node.end
    tree.nodes[depth + 1].first = node.first + (end == _FRONT)
    times = tree.times[end, job]
    grown = tree.lengths[depth, end]
    time = 0
    for index in range(len(times)):
        machine = unsigned(index)
        time = max(time, grown[machine]) + times[machine]
        tree.lengths[depth + 1, end, machine] = time
        tree.lengths[depth + 1, 1 - end, machine] = tree.lengths[depth, 1 - end, machine]
        tree.work[depth + 1, machine] = tree.work[depth, machine] - tree.times[_FRONT, job, machine]


@kernel
def _advance(tree: _Tree, steps: int) -> None:
    status = tree.status
    sequence = tree.sequence
    jobs = len(sequence)
    while steps and status.depth >= 0:
        steps -= 1
        depth = status.depth
        node = tree.nodes[depth]
        if not node.left:
            status.depth -= 1
            continue
        child = _take_best_child(tree, depth)
        if child.bound >= status.best_value:
            status.depth -= 1
            continue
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

"""The direct and the contraction method for projects with minimum and maximum time lags.

Idea: the direct method runs a scheme of `lag_scheme` on the whole network. The contraction method
first finds a subschedule for each cycle structure alone. It then replaces each by one node, whose
demand varies over time, and runs the direct method on the acyclic network that is left.

Source: Neumann, "Heuristics and applications for resource-constrained project scheduling with
minimal and maximal time lags".

Invariant: a contracted cycle structure moves only as a whole, so its maximum lags stay kept.

Departures: the paper does not say how many unscheduling steps are allowed, nor what WCS means in
the serial scheme: here it is LST. Latest starts count back from the paper's upper bound on the
makespan. A contracted node has the least latest start and priority of its activities; under LFT
and SPT, its span is its duration. Idle time that unscheduling leaves behind is removed.
"""

from typing import NamedTuple

import numpy as np

from benchkit import Project, Unsupported, start_arcs
from benchkit_solvers.adjacency import Adjacency, offsets_of
from benchkit_solvers.arrays import Bools, Ints, int_array, int_zeros
from benchkit_solvers.projects import lag_scheme
from benchkit_solvers.projects.cycles import strong_components
from benchkit_solvers.projects.effort import Effort
from benchkit_solvers.projects.lag_scheme import (
    Strategy,
    empty_partial_schedule,
    schedule_subproject,
)
from benchkit_solvers.projects.profile import Profile, clear
from benchkit_solvers.projects.rules import Rule
from benchkit_solvers.projects.subproject import MAX_NODES, NO_PATH, Subproject, floyd_warshall

_DYNAMIC_RULES = {
    "lst": lag_scheme.LATEST_START,
    "lft": lag_scheme.LATEST_START,
    "mslk": lag_scheme.MINIMUM_SLACK,
    "wcs": lag_scheme.WORST_CASE_SLACK,
}


class _Pieces(NamedTuple):
    """The joint demand of a cycle structure, step by step."""

    delays: Ints
    durations: Ints
    demands: Ints


def temporal_analysis(project: Project, rule: Rule) -> Subproject | None:
    """The whole project with its distances and priorities. None if its lags contradict."""
    count = len(project.activities)
    if count > MAX_NODES:
        raise Unsupported(f"with time lags, the limit is {MAX_NODES:,} activities")
    arcs = start_arcs(project)
    paths = _longest_paths(count, *arcs)
    if paths is None:
        return None
    distance, precedes = paths
    durations = project.modes.duration
    releases = project.windows[0]
    spans = durations.copy()
    np.maximum.at(spans, arcs.source, arcs.length)
    upper_bound = spans.sum() + releases.max()
    return Subproject(
        distance=distance,
        precedes=precedes,
        piece_offsets=np.arange(count + 1),
        piece_modes=np.arange(count),
        piece_delays=int_zeros(count),
        release=int_array(releases),
        latest_start=int_array(upper_bound - (distance + durations).max(axis=1)),
        priority=int_array(_static_priorities(rule, durations, precedes, arcs.source, arcs.target)),
    )


def _static_priorities(
    rule: Rule, durations: Ints, precedes: Bools, source: Ints, target: Ints
) -> Ints:
    """LFT is the duration here, to which the scheme adds the latest start."""
    if rule in ("lft", "spt"):
        return durations
    if rule == "mts":
        return int_array(-precedes.sum(axis=1))
    if rule == "grpw":
        is_forward = precedes[source, target]
        weights = durations.copy()
        np.add.at(weights, source[is_forward], durations[target[is_forward]])
        return -weights
    return int_zeros(len(durations))


def _longest_paths(
    count: int, source: Ints, target: Ints, length: Ints
) -> tuple[Ints, Bools] | None:
    """`distance` and `precedes` of a `Subproject`. None if a cycle has positive length."""
    distance = np.full((count, count), NO_PATH)
    np.fill_diagonal(distance, 0)
    np.maximum.at(distance, (source, target), length)
    precedes = np.zeros((count, count), np.bool_)
    return None if floyd_warshall(distance, precedes) else (distance, precedes)


class LagHeuristic:
    """The two methods under one rule. Each gives the starts, or None if it finds no schedule."""

    def __init__(self, rule: Rule, unscheduling_steps_per_node: int) -> None:
        self.effort = Effort()
        self._rule = rule
        self._steps_per_node = unscheduling_steps_per_node

    def direct_method(self, profile: Profile, nodes: Subproject, scheme: str) -> Ints | None:
        """Schedules the nodes on their own, in one pass."""
        count = len(nodes.release)
        strategy = Strategy(
            rule=_DYNAMIC_RULES.get(self._rule, lag_scheme.STATIC),
            is_parallel=scheme == "parallel",
            max_unscheduling_steps=self._steps_per_node * count,
        )
        state = empty_partial_schedule(count)
        clear(profile)
        if schedule_subproject(profile, nodes, strategy, state, self.effort):
            return None
        return _without_idle_time(profile, nodes, state.start)

    def contraction_method(
        self, project: Project, profile: Profile, whole: Subproject, scheme: str, cycle_scheme: str
    ) -> Ints | None:
        """`cycle_scheme` schedules the cycle structures, and `scheme` the contracted network."""
        count = len(whole.release)
        source, target, length = start_arcs(project)
        node_of = strong_components(count, source, target)
        offsets, activities = Adjacency.of(node_of.max() + 1, node_of, np.arange(count))
        structures = np.split(activities, offsets[1:-1])

        delays = int_zeros(count)  # of each activity, after the start of its cycle structure
        for members in structures:
            if len(members) > 1:
                starts = self.direct_method(profile, _restricted(whole, members), cycle_scheme)
                if starts is None:
                    return None
                delays[members] = starts - starts.min()

        lengths = length + delays[source] - delays[target]
        paths = _longest_paths(len(structures), node_of[source], node_of[target], lengths)
        if paths is None:
            raise ValueError("the contracted network has no cycle")
        joint_profile, contracted = self._contract(profile, whole, structures, delays, paths)
        starts = self.direct_method(joint_profile, contracted, scheme)
        return None if starts is None else starts[node_of] + delays

    def _contract(
        self,
        profile: Profile,
        whole: Subproject,
        structures: list[Ints],
        delays: Ints,
        paths: tuple[Ints, Bools],
    ) -> tuple[Profile, Subproject]:
        """One node for each cycle structure, and a profile whose modes are their pieces."""
        pieces = [_joint_demand(profile, members, delays[members]) for members in structures]
        joined = _Pieces(*map(np.concatenate, zip(*pieces, strict=True)))
        ends = delays + profile.durations
        releases = whole.release - delays
        latest_starts = whole.latest_start - delays
        spans = int_array([ends[members].max() for members in structures])
        priorities = int_array([whole.priority[members].min() for members in structures])
        contracted = Subproject(
            *paths,
            piece_offsets=offsets_of(own.delays for own in pieces),
            piece_modes=np.arange(len(joined.delays)),
            piece_delays=joined.delays,
            release=int_array([releases[members].max() for members in structures]),
            latest_start=int_array([latest_starts[members].min() for members in structures]),
            priority=spans if self._rule in ("lft", "spt") else priorities,
        )
        horizon = profile.horizon + int(spans.sum())
        joint_profile = Profile.empty(joined.durations, joined.demands, profile.capacities, horizon)
        return joint_profile, contracted


def _without_idle_time(profile: Profile, nodes: Subproject, starts: Ints) -> Ints:
    """Shorten each period in which nothing runs, as far as the lags and release dates allow.

    Unscheduling may push a cycle structure back hundreds of times, and its release dates never
    fall again. Moving everything behind such a gap together keeps all capacities.
    """
    piece_ends = nodes.piece_delays + profile.durations[nodes.piece_modes]
    spans = np.maximum.reduceat(piece_ends, nodes.piece_offsets[:-1])
    order = np.argsort(starts, kind="stable")
    earliest = nodes.release.copy()  # as the release dates and the nodes before the gap demand
    busy_until = 0
    for position, node in enumerate(order.tolist()):
        if (gap := starts[node] - busy_until) > 0:
            behind = order[position:]
            starts[behind] -= min(gap, (starts[behind] - earliest[behind]).min())
        busy_until = max(busy_until, starts[node] + spans[node])
        np.maximum(earliest, starts[node] + nodes.distance[node], out=earliest)
    return starts


def _restricted(whole: Subproject, members: Ints) -> Subproject:
    """A cycle structure as a project of its own, which starts at time 0."""
    count = len(members)
    pairs = np.ix_(members, members)
    return Subproject(
        distance=whole.distance[pairs],
        precedes=whole.precedes[pairs],
        piece_offsets=np.arange(count + 1),
        piece_modes=int_array(members),
        piece_delays=int_zeros(count),
        release=int_zeros(count),
        latest_start=whole.latest_start[members],
        priority=whole.priority[members],
    )


def _joint_demand(profile: Profile, members: Ints, starts: Ints) -> _Pieces:
    ends = starts + profile.durations[members]
    times = np.unique(np.concatenate([starts, ends]))
    in_progress = (starts <= times[:, None]) & (times[:, None] < ends)
    return _Pieces(
        delays=times,
        durations=np.diff(times, append=times[-1]),
        demands=in_progress @ profile.demands[members],
    )

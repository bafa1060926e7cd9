"""The single-pass heuristic: one schedule generation scheme under one priority rule.

With precedences alone, the work is done by `schemes` and `rules`, and a pass cannot fail. With
time lags it is done by `neumann`, and a pass may end without a schedule, which proves nothing.
"""

import sys
from typing import Literal

import numpy as np

from benchkit import InputError, Instance, Project, Run, Schedule, solver
from benchkit_solvers.arrays import Ints, int_zeros
from benchkit_solvers.projects.network import SINGLE_MODE, Network
from benchkit_solvers.projects.neumann import LagHeuristic, temporal_analysis
from benchkit_solvers.projects.profile import Profile
from benchkit_solvers.projects.rules import Rule, priorities
from benchkit_solvers.projects.schemes import (
    LEAST_VALUE,
    WORST_CASE_SLACK,
    Selection,
    build_activity_list,
    parallel_scheme,
    serial_scheme,
)

Scheme = Literal["serial", "parallel"]


@solver(features=[*SINGLE_MODE, "time-lags"], version="2")
def priority_rule(
    instance: Instance,
    run: Run,
    rule: Rule = "lft",
    scheme: Scheme = "serial",
    method: Literal["direct", "contraction"] = "direct",
    cycle_scheme: Scheme = "serial",
    unscheduling: int = 10,
) -> Schedule | None:
    """A single pass with a priority rule, for projects with precedences or time lags.

    Args:
        rule: Latest finish or start time, minimum slack, most total successors, greatest rank
            positional weight, worst case slack, or shortest processing time. Ties go to the lowest
            number.
        scheme: The schedule generation scheme.
        method: With time lags: schedule the whole network at once, or each cycle structure first.
        cycle_scheme: The scheme for the cycle structures in the contraction method.
        unscheduling: With time lags: the unscheduling steps allowed, for each activity.

    Returns:
        The schedule. None if there is none, or if the pass could not keep the maximum lags.

    Raises:
        InputError: If `unscheduling` is out of range.
        Unsupported: For more than 5,000 activities with time lags.

    References:
        Kolisch, "Serial and parallel resource-constrained project scheduling methods revisited:
            theory and computation", European Journal of Operational Research 90, 1996
        Neumann, "Heuristics and applications for resource-constrained project scheduling with
            minimal and maximal time lags"

    Example:
        >>> import benchkit
        >>> (project,) = benchkit.generate("progen", rs=0.2, rf=0.75)
        >>> runs = benchkit.run(project, "priority-rule:rule=wcs,scheme=parallel")
        >>> runs["objective"].item()
        93.0
    """
    if not 0 <= unscheduling <= 10**9:
        raise InputError("unscheduling must be from 0 to 1,000,000,000 steps an activity")
    project = instance.project
    profile = Profile.of(project)
    has_lags = "time-lags" in project.features
    whole_project = temporal_analysis(project, rule) if has_lags else None
    if not profile.executable_modes().all() or (has_lags and whole_project is None):
        run.proved("infeasible")
        return None
    run.count(1)
    if whole_project is None:
        return Schedule(_starts_under_precedences(project, profile, rule, scheme))
    heuristic = LagHeuristic(rule, unscheduling)
    if method == "direct":
        starts = heuristic.direct_method(profile, whole_project, scheme)
    else:
        starts = heuristic.contraction_method(project, profile, whole_project, scheme, cycle_scheme)
    print(f"{heuristic.effort.unscheduling_steps} unscheduling steps", file=sys.stderr)
    return None if starts is None else Schedule(starts)


def _starts_under_precedences(
    project: Project, profile: Profile, rule: Rule, scheme: Scheme
) -> Ints:
    count = len(project.activities)
    network = Network.of(project)
    values = priorities(project, network, rule)
    ends = int_zeros(count)
    if scheme == "serial":
        activity_list = int_zeros(count)
        build_activity_list(network, Selection.of(values, LEAST_VALUE), activity_list)
        serial_scheme(network, profile, activity_list, np.arange(count), ends)
    else:
        method = WORST_CASE_SLACK if rule == "wcs" else LEAST_VALUE
        parallel_scheme(network, profile, Selection.of(values, method), ends)
    return ends - profile.durations

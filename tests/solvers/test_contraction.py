"""The contraction method on projects that are small enough to schedule on paper."""

import numpy as np
import pytest

import benchkit
from benchkit_solvers.projects.neumann import _without_idle_time, temporal_analysis
from benchkit_solvers.projects.priority_rule import priority_rule
from benchkit_solvers.projects.profile import Profile
from tests.support.build import activity, instance, solve

MACHINE = [{"name": "R", "capacity": 1}]


def on_machine(name, duration, **more):
    return activity(name, duration, demands={"R": 1}, **more)


def window(source, target, least, most):
    return {"from": source, "to": target, "type": "start-start", "min": least, "max": most}


def starts(project, **options):
    return solve(priority_rule, project, rule="lst", **options).best.starts.tolist()


@pytest.mark.parametrize(
    ("method", "expected"), [("direct", [0, 5, 2, 2, 5]), ("contraction", [0, 2, 4, 2, 7])]
)
def test_a_cycle_structure_keeps_the_subschedule_that_it_has_alone(method, expected):
    """The urgent c comes between a and b in the direct method, but cannot once they are a node."""
    project = instance(
        renewables=MACHINE,
        activities=[
            on_machine("a", 2, successors=["after a"]),
            on_machine("b", 2),
            on_machine("c", 3, successors=["after c"]),
            activity("after a", 17),
            activity("after c", 15),
        ],
        lags=[window("a", "b", 2, 30)],
    )
    assert starts(project, method=method) == expected


@pytest.mark.parametrize("scheme", ["serial", "parallel"])
@pytest.mark.parametrize(("duration", "expected"), [(3, [0, 5, 2]), (4, [0, 5, 7])])
def test_a_contracted_node_leaves_its_gaps_free(scheme, duration, expected):
    """The machine is idle from 2 to 5. A node of constant demand would keep c out of that."""
    project = instance(
        renewables=MACHINE,
        activities=[on_machine("a", 2), on_machine("b", 2), on_machine("c", duration)],
        lags=[window("a", "b", 5, 5)],
    )
    assert starts(project, method="contraction", scheme=scheme) == expected


def test_a_contracted_node_moves_as_a_whole():
    """Only b meets c, which runs from 3 to 6, yet a must wait with it and then meets c too."""
    project = instance(
        renewables=MACHINE,
        activities=[
            on_machine("a", 2),
            on_machine("b", 2),
            on_machine("c", 3, release=3, successors=["after c"]),
            activity("after c", 20),
        ],
        lags=[window("a", "b", 2, 10)],
    )
    assert starts(project, method="direct") == [0, 6, 3, 6]
    assert starts(project, method="contraction") == [6, 8, 3, 6]


@pytest.mark.parametrize(
    ("cycle_scheme", "expected"), [("serial", [0, 1, 3, 3]), ("parallel", [0, 3, 0, 5])]
)
def test_the_cycle_scheme_orders_a_cycle_structure(cycle_scheme, expected):
    """The serial scheme keeps the machine for the urgent b. The parallel one never idles."""
    project = instance(
        renewables=MACHINE,
        activities=[
            activity("a", 1),
            on_machine("b", 2, successors=["after b"]),
            on_machine("c", 3),
            activity("after b", 20),
        ],
        lags=[window("a", "b", 1, 9), window("a", "c", 0, 9)],
    )
    assert starts(project, method="contraction", cycle_scheme=cycle_scheme) == expected


@pytest.mark.parametrize("method", ["direct", "contraction"])
def test_unscheduling_leaves_no_idle_time_behind(method):
    """A cycle structure that was pushed back again and again once stayed far behind the rest."""
    project = instance(
        renewables=MACHINE,
        activities=[on_machine("a", 2), on_machine("b", 3, release=4), on_machine("c", 1)],
        lags=[window("a", "b", 2, 9), window("b", "c", 5, 6)],
    )
    nodes = temporal_analysis(project, "lst")
    closed = _without_idle_time(Profile.of(project), nodes, np.array([500, 508, 514]))
    assert closed.tolist() == [0, 4, 9]  # b waits for its release date, and c for its lag
    assert starts(project, method=method)[2] == 9


def test_unscheduling_does_not_run_away_on_a_library_project(data):
    """876 unscheduling steps gave a makespan of 1,103 here. The best known is 302."""
    project = benchkit.load("progenmax/c/psp35")
    assert solve(priority_rule, project, rule="lst", scheme="parallel").objective == 359

"""Cases that other checkers get wrong, and what the messages must say."""

import numpy as np
import pytest

import benchkit
from benchkit import InputError, MachineOrders, Permutation, Schedule, Shop, check_schedule
from tests.support import samples
from tests.support.build import activity, instance, kinds, parse


def machine_with_changeovers(units, times, **durations):
    resource = {
        "name": "M",
        "capacity": units,
        "changeovers": {"families": list(durations), "times": times},
    }
    return instance(
        renewables=[resource],
        activities=[activity(n, d, demands={"M": 1}) for n, d in durations.items()],
    )


def test_a_missing_and_a_doubled_activity_are_both_named():
    """A mistyped id is both, and the count of rows alone would look right."""
    verdict = check_schedule(
        parse(samples.PSPLIB), Schedule([0, 0, 0, 8, 13], activities=[1, 2, 2, 4, 5])
    )
    assert [(v.kind, v.activities) for v in verdict.violations] == [
        ("duplicate", ("2",)),
        ("missing", ("3",)),
    ]
    assert verdict.objective is None


def test_operations_out_of_order_and_a_negative_start_are_both_listed():
    """One fault must not hide another."""
    verdict = check_schedule(Shop.from_matrix([[2, 3]], [[0, 1]]), Schedule([5, -1]))
    assert kinds(verdict) == ["precedence", "release"]
    assert "job 1 operation 2 starts at -1" in verdict.violations[0].message


def test_an_operation_of_length_zero_occupies_nothing():
    """Public solvers differ on this, and some library instances have such operations."""
    shop = Shop.from_matrix([[10, 0, 0], [2, 0, 3], [3, 0, 2]], [[1, 2, 0], [2, 1, 0], [2, 1, 0]])
    assert check_schedule(shop, Schedule([0, 10, 10, 0, 2, 2, 2, 5, 5])).objective == 10


def test_an_overload_says_who_where_when_and_how_much():
    """A solver's author debugs from this message."""
    (violation,) = check_schedule(parse(samples.PSPLIB), Schedule([0, 0, 6, 8, 13])).violations
    found = (
        violation.activities,
        violation.resource,
        violation.time,
        violation.until,
        violation.amount,
    )
    assert found == (("2", "3"), "R1", 6, 8, 1)


@pytest.mark.parametrize(
    ("starts", "word", "culprit", "time"),
    [([0, 1, 3], "overflows", "put 2", 2), ([1, 5, 0], "runs short", "take", 0)],
)
def test_a_store_of_size_one(starts, word, culprit, time):
    """Events at one time are netted, which only a tight storage shows."""
    puts = [activity(f"put {number}", 1, produces={"S": 1}) for number in (1, 2)]
    store = instance(
        storages=[{"name": "S", "maximum": 1}],
        activities=[*puts, activity("take", 1, consumes={"S": 1})],
    )
    (violation,) = check_schedule(store, Schedule(starts)).violations
    assert (word in violation.message, violation.activities, violation.time) == (
        True,
        (culprit,),
        time,
    )


def test_changeovers_need_no_triangle_inequality():
    """A test of all pairs would reject a schedule that a short activity bridges."""
    project = machine_with_changeovers(1, [[0, 1, 50], [50, 0, 1], [50, 50, 0]], A=2, B=2, C=2)
    assert check_schedule(project, Schedule([0, 3, 6])).objective == 8
    assert kinds(check_schedule(project, Schedule([0, 3, 5]))) == ["changeover"]


def test_the_cut_names_the_activities_that_cannot_share_units():
    """ "No flow exists" would not tell anyone what to move."""
    project = machine_with_changeovers(2, [[0, 0, 5, 0]] * 4, A=2, B=2, C=2, D=1)
    (violation,) = check_schedule(project, Schedule([0, 0, 3, 20])).violations
    assert (violation.kind, violation.activities, violation.amount) == (
        "changeover",
        ("A", "B", "C"),
        1,
    )


def test_dummies_may_be_left_out():
    """Half of the published schedules have them, and half do not."""
    project = parse(samples.PSPLIB)
    assert check_schedule(project, Schedule([0, 8, 8])).objective == 13
    assert check_schedule(project, Schedule([8, 8, 0], activities=[4, 3, 2])).objective == 13


def test_a_choice_of_mode_must_be_stated_and_exist():
    """To assume the first mode would judge a schedule that nobody submitted."""
    project = parse(samples.MMLIB)
    with pytest.raises(InputError, match="give `modes` beside the starts"):
        check_schedule(project, Schedule([0, 0, 0, 9]))
    assert kinds(check_schedule(project, Schedule([0, 0, 0, 9], modes=[0, 2, 1, 0]))) == ["mode"]


def test_shorthands_give_the_earliest_schedule():
    """Papers report the value of an order with every operation as early as it can be."""
    assert check_schedule(parse(samples.FLOW_SHOP), Permutation([0, 1, 2, 3])).objective == 45
    assert (
        check_schedule(
            parse(samples.JOB_SHOP), MachineOrders([[2, 0, 1], [0, 2, 1], [2, 1, 0]])
        ).objective
        == 27
    )


@pytest.mark.parametrize(
    ("instance", "shape"),
    [
        (parse(samples.JOB_SHOP), "a job shop"),
        (benchkit.load("taillard/openshop/tai4_4_1"), "an open shop"),
        (parse(samples.MMLIB), "a project"),
    ],
)
def test_a_permutation_that_settles_no_times_gets_no_verdict(instance, shape):
    """It describes no schedule, so "infeasible" would be a false statement."""
    with pytest.raises(InputError, match=shape):
        check_schedule(instance, Permutation([0, 1, 2]))


def test_machine_orders_can_deadlock():
    """Such orders stand for no schedule, and must not hang the checker."""
    shop = Shop.from_matrix([[1, 1], [1, 1]], [[0, 1], [1, 0]])
    assert kinds(check_schedule(shop, MachineOrders([[1, 0], [0, 1]]))) == ["order"]


def test_a_permutation_shop_has_one_order_and_a_job_one_factory():
    """The lowered project has neither constraint, so they are easily lost."""
    times = [[1, 1], [1, 1]]
    overtaking = Schedule([0, 3, 1, 2])
    assert kinds(check_schedule(Shop.from_matrix(times), overtaking)) == ["permutation"]
    assert check_schedule(Shop.from_matrix(times, permutation=False), overtaking).feasible
    split = Schedule([0, 1, 2, 3], modes=[0, 1, 1, 1])
    assert kinds(check_schedule(Shop.from_matrix(times, factories=2), split)) == ["factory"]


def test_large_values_do_not_wrap_around():
    """A sum past 64 bits could pass for a record."""
    big = 10**12
    project = instance(
        activities=[activity("a", big, weight=big)],
        objective=[{"kind": "completion-time", "weight": big}],
    )
    assert check_schedule(project, Schedule([10**14])).objective == (10**14 + big) * big * big


@pytest.mark.parametrize("start", [2**63, 2**64 + 1, 10**16, 1.5, np.nan, "3"])
def test_a_start_that_is_no_sound_number_is_refused(start):
    """NumPy would round it or wrap it around without a word."""
    with pytest.raises(InputError):
        Schedule([0, start])

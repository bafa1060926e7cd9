"""What a solver may return is valued, and what describes no schedule gets no verdict."""

import itertools
import random

import numpy as np
import pytest

import benchkit
from benchkit import InputError, MachineOrders, Permutation, Schedule, Shop, check_schedule
from benchkit.claims.answers import check_claimed
from tests.support.build import parse

SHOP = Shop.from_matrix([[3, 2, 2], [1, 4, 2]], routes=[[0, 1, 2], [1, 0, 2]])
STARTS = [[0, 3, 5], [0, 3, 7]]


@pytest.mark.parametrize(
    "starts",
    [
        STARTS,
        np.array(STARTS),
        np.array(STARTS, np.float32).ravel(),
        (0, 3, 5, 0, 3, 7),
        dict(zip(SHOP.project.activities.names, [0, 3, 5, 0, 3, 7], strict=True)),
    ],
)
def test_plain_starts_are_a_schedule(starts):
    """The harness takes them from a solver, so the checker must take them too."""
    assert check_schedule(SHOP, starts).objective == 9


@pytest.mark.parametrize(
    ("value", "way_on"),
    [
        ([1, 0], "Permutation"),
        (Schedule([0, 3, 5]), "a start for each"),
        (np.array(STARTS).T, "a row for each job"),
        ([[0, 1], [1, 0], [0, 1]], "MachineOrders"),
        (MachineOrders([[0, 1]]), "machines"),
        ({"x": 0}, "name of an activity"),
        ("0 3 5 0 3 7", "no schedule"),
        (None, "no schedule"),
    ],
)
def test_the_wrong_shape_is_an_error(value, way_on):
    """To call it infeasible would blame the schedule for how it was passed."""
    with pytest.raises(InputError, match=way_on):
        check_schedule(SHOP, value)


def common_due_date(rng, h):
    rows = [[rng.randint(1, 4), rng.randint(0, 9), rng.randint(0, 9)] for _ in range(3)]
    text = "1\n3\n" + "".join(" ".join(map(str, row)) + "\n" for row in rows)
    return parse(text, f"orlib-sch:h={h}")


@pytest.mark.parametrize("seed", range(12))
def test_an_order_under_an_earliness_cost_has_its_best_timing(seed):
    """Papers leave the start implied. The oracle tries every idle time before every job."""
    rng = random.Random(seed)
    document = benchkit.instance_to_json(common_due_date(rng, 0.8))
    for job in document["jobs"]:
        job["due"] = rng.randint(1, 7)
    shop = benchkit.instance_from_json(document)
    order = rng.sample(range(3), 3)
    lengths = shop.times[order, 0]
    values = []
    for idle in itertools.product(range(7), repeat=3):
        starts = np.zeros(3, int)
        starts[order] = np.cumsum(idle) + np.cumsum(lengths) - lengths
        values.append(check_schedule(shop, Schedule(starts)).objective)
    assert check_schedule(shop, Permutation(order)).objective == min(values)
    # An author who timed the order from 0, and says so by its value, has made no false claim.
    assert check_claimed(shop, Permutation(order), values[0]).objective == values[0]

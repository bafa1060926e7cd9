"""Bounds carry over between the same data under tighter and looser rules."""

import itertools
import random

import pytest

import benchkit
from benchkit import Permutation, Schedule, Shop, check_schedule
from benchkit.library.access import entry_of
from benchkit.library.bounds.ledger import best_known_of
from benchkit.library.bounds.relatives import relatives_of
from benchkit.library.selection import select, select_one

CHAIN = [
    *(f"taillard/flowshop{suffix}/ta001" for suffix in ("-nowait", "-blocking", "")),
    *(f"taillard/distributed/ta001_f{factories}" for factories in range(2, 8)),
]


def related(instance):
    found = relatives_of(entry_of(instance))
    return [{one.entry.id for one in found if one.is_tighter is side} for side in (True, False)]


def test_who_is_tighter_than_whom():
    """More factories and no common order both loosen a flow shop, but neither loosens the other."""
    unordered = {"taillard/flowshop-nonpermutation/ta001"}
    for place, name in enumerate(CHAIN):
        looser = set(CHAIN[place + 1 :]) | (unordered if place < 3 else set())
        assert related(name) == [set(CHAIN[:place]), looser]
    assert related(*unordered) == [set(CHAIN[:3]), set()]
    assert related("taillard/flowshop-flowtime/ta001") == [set(), set()]


def test_a_variant_outside_the_library_has_relatives_too():
    """A job that never waits may swap machines, so no-wait and no-swaps cannot be compared."""
    ta01 = benchkit.load("taillard/jobshop/ta01")
    both = {"taillard/jobshop/ta01", "taillard/jobshop-blocking/ta01"}
    for name in ("no-wait", "blocking-no-swaps"):
        assert related(benchkit.variant(ta01, name)) == [set(), both]
    assert related(benchkit.variant(ta01, "flow-time")) == [set(), set()]
    assert related(Shop.from_matrix([[1, 2], [3, 4]], no_wait=True)) == [set(), set()]


@pytest.mark.parametrize("name", CHAIN[:-1])
def test_the_checker_agrees_that_a_schedule_carries_over(name):
    """The order of the rules is only as good as this."""
    entry = select_one(name)
    shop = entry.load()
    rng = random.Random(name)
    factories = [rng.randrange(shop.factories) for _ in range(20)]
    tight = check_schedule(shop, Permutation(rng.sample(range(20), 20), factories))
    carried = Schedule(tight.schedule.starts, modes=tight.schedule.modes)
    looser = [one.entry for one in relatives_of(entry) if not one.is_tighter]
    assert {check_schedule(one.load(), carried).objective for one in looser} == {tight.objective}


def test_no_looser_instance_has_worse_bounds(data):
    """All large non-permutation flow shops once had a worse value than their twins."""
    entries = select(
        ["taillard/flowshop*/ta0?1", "taillard/distributed/ta0?1_*", "taillard/jobshop*/ta?1"]
    )
    entries += select(["vrf*/*/vfr?0_20_1", "vrf*/*/vfr100_20_1"])
    known = dict(zip((entry.id for entry in entries), best_known_of(entries), strict=True))
    pairs = [
        (known[entry.id], known[one.entry.id])
        for entry in entries
        for one in relatives_of(entry)
        if not one.is_tighter
    ]
    assert len(pairs) > 400
    for tight, loose in pairs:
        assert loose.upper_bound <= tight.upper_bound
        assert loose.lower_bound <= tight.lower_bound
    assert any(bound.is_carried for bound in itertools.chain(*(k.records for k in known.values())))


def test_best_gives_a_schedule_that_was_found_for_a_relative(data):
    """It has the certified value, for the instance that was asked for."""
    name = "vrf-nonpermutation/large/vfr100_20_1"
    schedule = benchkit.best_schedule(name)
    known = benchkit.best_known(name)
    assert known.certificate.source.endswith("for vrf/large/vfr100_20_1")
    assert check_schedule(benchkit.load(name), schedule).objective == known.certified_bound

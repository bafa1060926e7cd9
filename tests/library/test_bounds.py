"""Best-known values, older references, contradictions, and a user's own table."""

import json
from statistics import mean

import pytest

import benchkit
from benchkit import InputError
from benchkit.claims.bounds import Bound, best_of
from benchkit.library.bounds.layouts.named_columns import read_named_columns
from benchkit.library.bounds.ledger import best_known_of
from benchkit.library.selection import select
from tests.support.build import benchkit_command


@pytest.mark.parametrize(
    ("selector", "reference", "expected"),
    [
        *(
            ("psplib/j60", "ghent", 10.37),
            ("psplib/j90", "ghent", 9.43),
            ("psplib/j120", "ghent", 28.96),
        ),
        *(
            ("psplib/j120", None, 28.91),
            ("mmlib/mmlib50", "published", 22.15),
            ("mmlib/mmlib100", "published", 21.10),
        ),
    ],
)
def test_mean_excess_over_the_critical_path(data, selector, reference, expected):
    """Papers quote these means, so they show that every row of a table lands on its instance."""
    entries = select(selector)
    pairs = zip(entries, best_known_of(entries, reference), strict=True)
    assert (
        round(mean(100 * (best.upper_bound / e.summary.critical_path - 1) for e, best in pairs), 2)
        == expected
    )


@pytest.mark.parametrize(
    ("selector", "count"),
    [
        ("ubo/ubo10", 17),
        ("ubo/ubo20", 20),
        ("ubo/ubo200", 10),
        ("progenmax/inventory10", 30),
        ("progenmax/inventory50", 42),
    ],
)
def test_infeasible_instances(data, selector, count):
    """The tables spell infeasibility in three ways, and none may become a makespan."""
    assert sum(best.status == "infeasible" for best in best_known_of(select(selector))) == count


def test_the_audit_finds_the_vrf_values_below_the_published_lower_bound(data):
    """A real published table has impossible values, which the audit exists to find."""
    table = data / "vrf/bounds/comparison_with_sota.csv"
    found = json.loads(
        benchkit_command("bounds", "audit", "vrf/large", "--with", table, "--json", status=1).stdout
    )
    sources = [" ".join(c["lower"]["source"] for c in entry["contradictions"]) for entry in found]
    assert (len(found), sum("Vallada" in text for text in sources)) == (23, 14)


def test_an_older_reference_by_name_or_by_date():
    """A paper's deviations can only be matched with the values of its day."""
    values = [
        benchkit.best_known("taillard/flowshop/ta051", reference=r).upper_bound
        for r in (None, "taillard-2015", "2015", "1999")
    ]
    assert values == [3846, 3850, 3850, 3875]


def test_claims_that_contradict_each_other_are_set_aside_and_facts_stand():
    """Merging contradictory claims would give a lower bound above the upper."""
    computed = Bound(10, "lower", "computed", checked=True)
    lower = Bound(20, "lower", "A")
    upper = Bound(25, "upper", "B")
    disputed = best_of([computed, lower, upper, Bound(15, "upper", "C")])
    assert (disputed.lower_bound, disputed.upper_bound, len(disputed.contradictions)) == (10, 25, 1)
    refuted = best_of([computed, lower, upper, Bound(9, "upper", "C")])
    assert (refuted.lower_bound, refuted.upper_bound) == (20, 25)
    certified = best_of(
        [Bound(None, "infeasible", "A"), Bound(15, "upper", "certificate", checked=True)]
    )
    assert (certified.status, certified.upper_bound) == ("open", 15)


def test_an_instance_with_no_row_stays_listed(data):
    """Dropping instances without a bound would change every mean over the set."""
    listed = json.loads(benchkit_command("list", "psplib/j30mm", "--json").stdout)
    assert (len(listed), sum(entry["upper_bound"] is None for entry in listed)) == (640, 88)


def test_a_users_table_is_added_and_removed(empty_store, tmp_path):
    """A table as a German spreadsheet saves it must count, and leave no trace when removed."""
    (tmp_path / "mine.csv").write_text(
        "Our results\nInstance;UB;Date\nTA051;3845,0;28.05.2026\n", "utf-16"
    )
    benchkit_command("bounds", "add", tmp_path / "mine.csv", "--set", "taillard/flowshop")
    assert benchkit.best_known("taillard/flowshop/ta051").upper == Bound(
        3845, "upper", "mine.csv", "2026-05-28"
    )
    ambiguous = benchkit_command("bounds", "add", tmp_path / "mine.csv", status=2)
    assert "line 3: 'TA051' could be" in ambiguous.stderr
    benchkit_command("bounds", "remove", "mine")
    assert benchkit.best_known("taillard/flowshop/ta051").upper_bound == 3846


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("instance,ub\na,3.5", "not a whole"),
        ("instance,ub,date\na,3,01/02/2024", "the date"),
        ("instance,value,kind\na,3,uper", "did you mean 'upper'"),
        ("a,b\n1,2", "no column for the role instance"),
    ],
)
def test_an_unclear_table_is_refused(text, message):
    """A guess would store a wrong bound for good."""
    with pytest.raises(InputError, match=message):
        read_named_columns(text, "mine.csv")

"""Names in users' tables. A name is never matched to, or pointed at, another problem."""

import pytest

from benchkit import InputError
from benchkit.library.bounds.table_names import TableNames
from benchkit.library.selection import select

LA01 = [
    "hurink/edata/la01",
    "hurink/rdata/la01",
    "orlib/jobshop/la01",
    "orlib/jobshop-blocking/la01",
]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("la01", "orlib/jobshop/la01"),
        ("rdata/la1", "hurink/rdata/la01"),
        ("LA1", "orlib/jobshop/la01"),
        ("edata_la01", "hurink/edata/la01"),
        ("la01-rdata.fjs", "hurink/rdata/la01"),
        ("Hurink_edata/la01.txt", "hurink/edata/la01"),
        ("blocking/la01", "orlib/jobshop-blocking/la01"),
        ("blocking-jobshop_la01", "orlib/jobshop-blocking/la01"),
    ],
)
def test_a_name_may_say_which_set_it_is_from(name, expected):
    """Seven sets have an la01, each with another optimum."""
    assert TableNames(select(LA01)).find(name).id == expected


@pytest.mark.parametrize(
    ("name", "selector", "message"),
    [
        ("edata_la01", "orlib/jobshop", "the library has hurink/edata/la01"),
        ("edata/la01", "orlib/jobshop", "the library has hurink/edata/la01"),
        ("ta01", "taillard/flowshop", "the library has taillard/jobshop/ta01"),
        ("TA20_5_0", "taillard/flowshop", "write a name or id from"),
        ("setups_la01", "orlib/jobshop", "write a name or id from"),
        ("taillard1993/tai20_20_1.txt", "taillard/openshop", "unknown instance"),
        ("la01", "hurink", "could be hurink/sdata/la01 or .*--set"),
    ],
)
def test_a_name_from_another_set_is_refused_without_a_misleading_hint(name, selector, message):
    """A user who follows "did you mean la01?" stores a bound for the wrong problem."""
    with pytest.raises(InputError, match=message) as error:
        TableNames(select(selector)).find(name)
    assert "did you mean" not in str(error.value)

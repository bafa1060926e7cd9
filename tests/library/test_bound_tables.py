"""Reading tables of bounds: all of a file is used or named, and no part of one is stored."""

import json

import pytest

import benchkit
from benchkit import InputError
from benchkit.library.bounds import own_bounds
from benchkit.library.bounds.dates import DAY_FIRST, iso_date
from benchkit.library.bounds.layouts.named_columns import read_named_columns
from benchkit.library.bounds.layouts.registry import read_layout
from benchkit.library.bounds.published import fetch_table, read_table, table_bounds
from benchkit.library.catalog.instance_sets import all_sets
from benchkit.library.names import NameIndex
from benchkit.library.selection import select
from tests.support.build import benchkit_command

SETS = {home.id: home for home in all_sets()}
OPTIMA = """Instance Set :j30
Type :sm
Date :Mon Mar 02 10:00:00 1998
Parameter Instance Makespan CPU-Time[sec.]
------------------------------------------
 1 1 50 0.30
 1 2 16384 0.11
"""


def bounds_in(text):
    return [tuple(figure[:4]) for figure in read_named_columns(text, "mine.csv").figures]


def add(tmp_path, text, selector):
    (tmp_path / "mine.csv").write_text(text)
    table = own_bounds.read_own_table(tmp_path / "mine.csv", NameIndex(select(selector)))
    own_bounds.add_table("mine", table)


@pytest.mark.parametrize(
    "text",
    [
        "Instance,Best known,Best bound\na,760,700\n",
        "No;Name;LB;UB\n1;a;700;760\n",
        "id,instance,lower bound,BKS\n7,a,700,760\n",
        "instance,optimum\na,700..760\n",
        "instance,type,makespan\na,lower bound,700\na,heuristic,760\n",
        "instance,lb,ub,optimal\na,700,760,no\n",
    ],
)
def test_both_bounds_are_read_under_their_usual_headings(text):
    """A dropped lower bound leaves a closed instance open, and nobody notices."""
    assert sorted(bounds_in(text)) == [("a", "lower", 700, ""), ("a", "upper", 760, "")]


def test_a_column_of_ones_marks_optima_and_gives_none():
    """Under "Optimal", 1 means yes. Taken as a makespan it would be a record."""
    assert sorted(bounds_in("instance,ub,optimal\na,50,1\nb,60,0\n")) == [
        ("a", "lower", 50, ""),
        ("a", "upper", 50, ""),
        ("b", "upper", 60, ""),
    ]


def test_what_is_not_used_is_named(empty_store, tmp_path, caplog):
    """A column under a heading that we do not know may be the one that matters."""
    text = "Our table\ninstance,ub,dual\nta051,3845,3700\nta052,,\nTotal,3845,3700\n"
    add(tmp_path, text, "taillard/flowshop")
    assert "line 5, which sums up the others" in caplog.text
    for phrase in ("line 1 ('Our table')", "the column 'dual'", "line 4, which has no bound"):
        assert phrase in caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("instance,ub,bks\na,5,6\n", "both give the upper_bound"),
        ("instance,upper_bound,bks\na,5,6\n", "both give the upper_bound"),
        ("instance,lb,ub\na,700,760\nb,710,770\nc,72", "line 4: .* cut off"),
    ],
)
def test_a_doubled_column_or_half_a_row_is_refused(text, message):
    """Either way, one of two readings would be stored as if it were the only one."""
    with pytest.raises(InputError, match=message):
        bounds_in(text)


def test_two_columns_that_agree_are_one():
    """What a table states twice is compared, and is no fault if it is the same."""
    assert bounds_in("instance,ub,bks\na,5,5\n") == [("a", "upper", 5, "")]


def test_an_added_value_below_a_published_bound_changes_nothing(empty_store, tmp_path):
    """A user's claim must neither become the best known nor unseat the bound that refutes it."""
    (tmp_path / "mine.csv").write_text("instance,ub\nta001,1270\n")
    done = benchkit_command("bounds", "add", tmp_path / "mine.csv", "--set", "taillard/flowshop")
    assert "the value 1270 is impossible: below the lower bound 1278" in done.stderr
    known = benchkit.best_known("taillard/flowshop/ta001")
    assert (known.lower_bound, known.upper_bound) == (1278, 1278)
    assert benchkit.best_known("taillard/flowshop/ta001", reference="mine").upper_bound is None


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2024", "2024"),
        ("2024/05", "2024-05"),
        (" 2024/5/08", "2024-05-08"),
        ("08.05.2024", "2024-05-08"),
        ("08.05.01", "2001-05-08"),
        ("28/05/2024", "2024-05-28"),
        ("Wed Jan  8 14:03:12 1997", "1997-01-08"),
        ("May 2024", "2024-05"),
        ("2024-05-28 00:00:00", "2024-05-28"),
        ("to appear", ""),
    ],
)
def test_dates_as_the_tables_spell_them(text, expected):
    """A date that is lost lets a new bound count for an old paper."""
    assert iso_date(text) == expected


def test_day_and_month_are_told_apart_by_the_column_or_the_publisher():
    """01/02/2024 alone could be either, and is refused."""
    assert bounds_in("instance,ub,date\na,1,01/02/2024\nb,1,01/28/2024\n")[0][3] == "2024-01-02"
    assert iso_date("01/02/2024", [DAY_FIRST]) == "2024-02-01"


def test_a_psplib_table_names_a_stray_line_and_refuses_half_a_row():
    """A row that does not match was once passed over, and its instance had no bound."""
    home = SETS["psplib/j30"]
    reading = read_layout("psplib-optima", OPTIMA + "see below\n 1 3 47 0.1\n", "opt", home)
    assert reading.date == "1998-03-02"
    assert [figure.value for figure in reading.figures] == [50, 50, None, 47, 47]
    assert reading.stray == ["line 8 ('see below')"]
    with pytest.raises(InputError, match=r"line 8: .* cut off"):
        read_layout("psplib-optima", OPTIMA + " 1 3 4", "opt", home)


def test_the_table_of_another_set_is_refused(empty_store, tmp_path):
    """The rows of j30 fit j60 as well, and would all be records."""
    with pytest.raises(InputError, match="is the table of j30, not of psplib/j60"):
        add(tmp_path, OPTIMA, "psplib/j60")


def test_every_published_table_is_read_whole_and_half_of_it_is_refused(data, caplog):
    """No spelling in the real tables may cost a row or a warning, and no cut may pass."""
    tables = [
        (home, table, (data / table["mirror"]).read_bytes())
        for home in SETS.values()
        for table in home.definition.get("bounds", ())
        if "mirror" in table and (data / table["mirror"]).exists()
    ]
    assert len(tables) > 50
    # A file of runs is long, and serves many sets alike, so one of them stands for all.
    runs = {row[1]["mirror"]: row for row in tables if row[1].get("single_runs")}
    tables = [row for row in tables if not row[1].get("single_runs")]
    tables += [row for row in runs.values() if row[1]["layout"] != "mspsp"]
    for home, table, content in tables:
        if table.get("layout") in ("ghent", "psplib-heuristics"):
            bounds = read_table(home, table, content, table["mirror"])
            assert any(bound.date for own in bounds.values() for bound in own)
        cut = content[: content.rindex(b"\n", 0, len(content) // 3) + 1]
        try:
            bounds = read_table(home, table, cut, table["mirror"])
        except InputError:
            continue
        assert "names" in table  # it serves other sets too, and this one's rows all came before
        assert bounds == read_table(home, table, content, table["mirror"])
    assert [record.message for record in caplog.records if record.levelname == "WARNING"] == []


def test_a_cut_off_download_leaves_the_stored_table_as_it_was(empty_store, tmp_path, caplog):
    """A refresh on a poor line must not cost the bounds that are there."""
    home = SETS["taillard/flowshop"]
    table = {"name": "t", "source": "T", "mirror": "t.csv"}
    rows = ["instance,ub\n", *(f"{name},99999\n" for name in home.pins)]
    for count, stored in ((60, 0), (121, 120), (60, 120)):
        (tmp_path / "t.csv").write_text("".join(rows[:count]))
        fetch_table(home, table, str(tmp_path))
        assert len(table_bounds(home, table)) == stored
    assert "has 59 rows for taillard/flowshop instead of 120" in caplog.text


def test_a_table_that_the_last_release_stored_is_used_as_it_is(empty_store, tmp_path, monkeypatch):
    """It has no history, and a date must not lose it where no host can be reached."""
    home = SETS["taillard/flowshop"]
    table = {"name": "t", "source": "T", "mirror": "t.csv"}
    row = {"digest": home.pins["ta001"].digest, "value": 1278, "kind": "upper", "source": "T"}
    path = empty_store / "bounds/taillard/flowshop/t.json"
    path.parent.mkdir(parents=True)
    path.write_text(json.dumps({"format_version": 1, "bounds": [row]}))
    monkeypatch.setenv("BENCHKIT_MIRROR", str(tmp_path))
    for needs_history in (False, True):
        ((bound,),) = table_bounds(home, table, needs_history).values()
        assert bound.value == 1278


@pytest.mark.parametrize(
    ("instance", "date", "upper", "status"),
    [
        ("orlib/jobshop/ft06", "2025", 55, "closed"),
        ("orlib/jobshop/ft10", "1990", 930, "closed"),
        ("taillard/jobshop/ta01", "2010", 1231, "closed"),
        ("taillard/jobshop/ta32", "2015", 1784, "open"),
        ("orlib/jobshop/abz8", "2100", 667, "closed"),
    ],
)
def test_a_date_keeps_what_was_known_by_then(data, instance, date, upper, status):
    """The newest table dates old optima by its own runs; an old one has a withdrawn 665."""
    known = benchkit.best_known(instance, reference=date)
    assert (known.upper_bound, known.status, known.contradictions) == (upper, status, ())


def test_an_undated_optimum_counts_with_a_warning_unless_it_is_known_to_be_later(caplog):
    """Taillard's own value of 1993 shows that the optimum was not known in that year."""
    instance = "taillard/openshop/tai20_20_1"
    today = benchkit.best_known(instance).upper_bound
    assert benchkit.best_known(instance, reference="1993").upper_bound > today
    assert benchkit.best_known(instance, reference="2020").upper_bound == today
    assert "has no date, so it may be later than 2020" in caplog.text


def test_an_unknown_heading_is_named_and_columns_gives_it_a_role(empty_store, tmp_path):
    """The error once listed only our own headings, and there was no option to map others."""
    table = tmp_path / "mine.csv"
    table.write_text("Instance,n,m,Best\nta051,50,20,3845\n")
    with pytest.raises(InputError, match=r"'n', 'm', 'Best'.*--columns upper_bound=Best"):
        benchkit.bounds.add(table, "taillard/flowshop")
    options = ["--set=taillard/flowshop", "--columns=upper_bound=Best"]
    benchkit_command("bounds", "add", table, *options)
    assert benchkit.best_known("taillard/flowshop/ta051").upper_bound == 3845
    table.write_text("ta001;1200\n")
    columns = {"instance": 1, "best_known": 2}
    assert benchkit.bounds.audit("taillard/flowshop/ta001", table=table, columns=columns)


@pytest.mark.parametrize(("cell", "bound"), [("1277.25", 1278), ("1278.0001", 1278)])
def test_a_fractional_lower_bound_is_rounded_up_but_not_its_noise(cell, bound):
    """MIP solvers print such bounds. One unit too many would refute the true optimum."""
    assert bounds_in(f"instance,lb\na,{cell}\n") == [("a", "lower", bound, "")]


def test_a_best_known_value_of_a_maximised_objective_is_a_lower_bound():
    """As an upper bound, it would refute every better schedule."""
    reading = read_named_columns("name,bks\na,50\n", "mine.csv", is_maximised=lambda _: True)
    assert [figure.kind for figure in reading.figures] == ["lower"]

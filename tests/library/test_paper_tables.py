"""The tables of single papers, the names of those who hold a value, and work without a network."""

import json

import pytest

import benchkit
from benchkit import InputError
from benchkit.claims.bounds import Bound, best_of
from benchkit.library.bounds.layouts.registry import NAMING_INSTANCES
from benchkit.library.bounds.ledger import best_known_of
from benchkit.library.selection import select


def html(*rows):
    cells = ("".join(f"<td>{cell} </td>" for cell in row.split("|")) for row in rows)
    return "# Title\n<table>\n" + "".join(f"<tr>{row}</tr>\n" for row in cells) + "</table>\n"


TABLES = {
    "gogos-runs": (
        html(
            "Instance|Objective|Status|Time|Jobs",
            "A_2 (2/2/5)|7|OPTIMAL|1|0;1",
            "B_2|9|FEASIBLE|3|1;0",
        ),
        ["A_2 lower 7", "A_2 upper 7", "B_2 upper 9"],
    ),
    "gogos-bounds": (
        html("Instance|Lower Bound|Best known", "A_2|5|8"),
        ["A_2 lower 5", "A_2 upper 8"],
    ),
    "brunner": (
        "Name;n;LB;UB;Optimal;Permutation\na;2;;8;1; 2 1\nb;2;5;9;0;\n",
        ["a upper 8", "b lower 5", "b upper 9"],
    ),
    "benavides-ritt": ('"name","initial_solution_value","best_value"\n"a",9,8\n', ["a upper 8"]),
    "smt-runs": (
        "instance;best_makespan;opt_or_unsat_certified;time\na.pat;7;yes;0,4\nb.pat;9;no;600\n",
        ["a.pat lower 7", "a.pat upper 7", "b.pat upper 9"],
    ),
    "naderi": (
        "Problem,Method,Instance,LB,UB,BKS\nP,CPLEX_CP,1,5,9,3\nP,CPLEX_MIP,1,8,8,3\n",
        ["P/1 lower 5", "P/1 upper 9"],
    ),
    "pyjobshop-runs": (
        "problem,solver,time_limit,instance,status,objective,lower_bound,time\n"
        "P,ortools,600,1.txt,Feasible,9.0,5.5,600.1\n"
        "P,cpoptimizer,900,2.txt,Time-limit,inf,4.0,900.0\n",
        ["P/1 lower 5", "P/1 upper 9", "P/2 lower 4"],
    ),
    "properties": ("#Optima\na-1=8\n", ["a-1 lower 8", "a-1 upper 8"]),
}


@pytest.mark.parametrize("layout", TABLES)
def test_a_table_claims_no_more_than_it_shows(layout):
    """Brunner's mark is no proof, and Naderi's MIP runs and best known values have errors."""
    text, claims = TABLES[layout]
    figures = NAMING_INSTANCES[layout](text, "table").figures
    assert [f"{figure.name} {figure.kind} {figure.value}" for figure in figures] == claims


@pytest.mark.parametrize("layout", TABLES)
def test_a_value_that_is_no_number_is_refused(layout):
    """A row that is skipped would leave a weaker best known value, unnoticed."""
    text, claims = TABLES[layout]
    value = next(claim for claim in claims if "upper" in claim).split()[-1]
    head, _, tail = text.partition("\n")
    with pytest.raises(InputError, match="line"):
        NAMING_INSTANCES[layout](f"{head}\n{tail.replace(value, '1x', 1)}", "table")


@pytest.mark.parametrize(
    ("name", "lower", "upper"),
    [
        ("taillard/distributed/ta001_f2", 746, 746),
        ("taillard/distributed/ta120_f7", None, 4794),
        ("gueret/openshop/gp10-10", 1092, 1092),
        ("kone/packd/pack001", 612, 612),
        ("psplib/n3mm/n310_4", 17, 17),
        ("taillard/flowshop-nowait/ta001", 1287, 1486),
        ("psplib/j120/j12026_6", 175, 185),
    ],
)
def test_published_values_count_by_default(data, name, lower, upper):
    """Each table names or numbers its instances in another way."""
    known = benchkit.best_known(name, reference="published")
    assert known.upper_bound == upper
    assert lower in (None, known.lower_bound)


@pytest.mark.parametrize(
    ("name", "table", "kind", "holder"),
    [
        ("psplib/j120/j12011_1", None, "upper", "Goncharov"),
        ("psplib/j120/j1201_4", "psplib-lb", "lower", "Brucker & Knust"),
        ("psplib/j30/j3013_1", "psplib-opt", "upper", "E. Demeulemeester / W. Herroelen"),
        ("rangen/rg300/rg300_145", "ghent", "upper", "Debels, D. and Vanhoucke, M."),
        ("brandimarte/mk/mk01", "scheduleopt", "upper", "OptalCP"),
        ("taillard/jobshop/ta41", None, "upper", "CPO2015"),
    ],
)
def test_the_source_names_the_holder(data, name, table, kind, holder):
    """A table lists a value, but somebody else found it."""
    source = benchkit.best_known(name, reference=table).to_json()[f"{kind}_bound_source"]
    assert holder in source.partition(", as listed in ")[0]


def test_of_equal_values_the_earliest_is_cited_and_then_one_with_a_holder():
    """Whoever reaches a known value again does not hold it."""
    plain, named = Bound(5, "upper", "T", "2001"), Bound(5, "upper", "A, as listed in U", "2001")
    earlier = Bound(5, "upper", "V", "1999")
    assert best_of([plain, named]).upper == named
    assert best_of([named, earlier]).upper == earlier


def test_a_table_stored_without_holders_serves_until_the_next_fetch(data, empty_store):
    """An upgrade must not need a network."""
    benchkit.fetch("brandimarte")
    path = empty_store / "bounds/brandimarte/mk/scheduleopt.json"
    old = json.loads(path.read_text().replace("OptalCP, as listed in ", "")) | {"revision": 2}
    path.write_text(json.dumps(old))
    kept = benchkit.best_known("brandimarte/mk/mk01", reference="2030")
    assert kept.upper.source.startswith("ScheduleOpt")
    benchkit.fetch("brandimarte")
    assert benchkit.best_known("brandimarte/mk/mk01").upper.source.startswith("OptalCP, as listed")


def test_without_a_network_a_built_in_set_gives_one_warning(empty_store, monkeypatch, caplog):
    """The set has three tables, and its relatives have more."""
    monkeypatch.setenv("BENCHKIT_MIRROR", str(empty_store / "nothing"))
    plain = ("flowshop/ta001", "flowshop-flowtime/ta001", "jobshop/ta01", "openshop/tai4_4_1")
    best_known_of(select([f"taillard/{name}" for name in plain]))
    assert caplog.messages == []
    for _ in range(2):
        assert benchkit.best_known("taillard/distributed/ta001_f2").upper_bound >= 746
    (warning,) = caplog.messages
    assert "`benchkit fetch taillard/distributed" in warning

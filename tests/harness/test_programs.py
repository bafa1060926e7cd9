"""Programs fit as they are: answers on standard output, their exit codes, their units of time."""

import json

import pytest

from benchkit import BenchkitError, Shop
from benchkit.harness.execute import printed_trace, printout
from benchkit.harness.execute.judging import Judgement
from benchkit.harness.execute.printout import Piece, Printout
from benchkit_solvers.projects.priority_rule import priority_rule
from tests.support.build import solve
from tests.support.solver_cases import case
from tests.support.trials import BEST, MIDDLING, SHOP, VALUE, WORST, manifest, trial

DASHES = "\n----------\n"


def judged(*texts, deadline=100):
    """The first text comes after 1 s, the next after 2 s, and so on."""
    pieces = [Piece(seconds, text.encode(), False) for seconds, text in enumerate(texts, 1)]
    judgement = Judgement(SHOP)
    judgement.judge([("printout", 0, None, pieces)], deadline)
    return judgement


@pytest.mark.parametrize("end", ["\n", "\r\n", DASHES, "\nsearching on ...\n"])
def test_improving_schedules_make_the_trace(end):
    """With or without MiniZinc's dashes, each is dated by when it was printed."""
    found = judged(WORST + end, MIDDLING + end, BEST + end, "done\n")
    assert [(seconds, value) for seconds, _, value, _ in found.trace] == [
        (1, VALUE[WORST]),
        (2, VALUE[MIDDLING]),
        (3, VALUE[BEST]),
    ]
    assert (found.objective, found.findings) == (VALUE[BEST], [])


@pytest.mark.parametrize(
    ("texts", "counts"),
    [
        ([f"{BEST}\n", f"{WORST}\n"], WORST),
        ([f"{WORST}\n1 2", " 3 4\n"], BEST),
        ([f"{WORST}\n", BEST], WORST),  # it may have been cut off in the middle of a number
        ([WORST + DASHES, f"{BEST}\n"], WORST),
        ([f"\x1b[32m{BEST}\x1b[0m\n"], BEST),
    ],
)
def test_the_last_whole_schedule_counts(texts, counts):
    """The trace must end at that value too, or a plot would show what the table does not."""
    found = judged(*texts)
    assert found.objective == found.trace[-1][2] == VALUE[counts]


def test_a_proof_counts_only_in_time():
    """MiniZinc's line of equals signs is its claim of optimality."""
    texts = (BEST + DASHES, "==========\n")
    assert (judged(*texts).claim, judged(*texts, deadline=1.5).claim) == ("optimal", None)
    assert judged("=====UNSATISFIABLE=====\n").claim == "infeasible"


def test_endless_output_is_bounded(monkeypatch):
    """A program in a loop must fill neither memory nor disk."""
    monkeypatch.setattr(printout, "MOST_BYTES", 1000)
    kept = Printout()
    for index in range(10_000):
        kept.add(Piece(index, bytes([index % 256]) * 100, False), is_late=index > 5000)
    assert len(kept.report()) < 4000


def test_exit_codes_units_and_silence(tmp_path):
    """clingo ends with 30, MiniZinc wants milliseconds, and no answer must come with its reason."""
    codes = "exit_codes = [10, 30]"
    solvers = [
        manifest(tmp_path, "thirty", f"printf '{BEST}'; echo {WORST} >&2; exit 30", codes),
        manifest(tmp_path, "zero", f"echo {BEST}", codes),
        manifest(tmp_path, "units", f"test {{time_limit_ms}} = 12500 && echo {BEST}"),
        manifest(tmp_path, "chatty", "echo nothing found"),
    ]
    rows = trial(solvers, time_limit=12.5)
    assert {name: (row["ended_by"], row["objective"]) for name, row in rows.items()} == {
        "thirty": ("solver", VALUE[BEST]),
        "zero": ("crash", VALUE[BEST]),
        "units": ("solver", VALUE[BEST]),
        "chatty": ("solver", None),
    }
    assert "its standard output" in rows["chatty"]["error"]


def test_a_manifest_says_how_its_answer_is_read(tmp_path):
    """The reader asks for flags that `run` lacks, so such a program once needed a wrapper."""
    answer = """echo '{"zz": [[0, 1], [1, 10], [4, 17], [9, 21]], "qq": [1, 2]}'"""
    named = 'columns = { start = "zz" }'
    ends = "echo 1 10 4 17 9 21 17 23"
    solvers = [
        manifest(tmp_path, "unnamed", answer),
        manifest(tmp_path, "prints", answer, named),
        manifest(tmp_path, "writes", f"{answer} > $0", named),
        manifest(tmp_path, "ends", ends, 'layout = "ends"'),
    ]
    rows = trial(solvers)
    assert "in the manifest, the key is columns" in rows.pop("unnamed")["error"]
    assert [row["objective"] for row in rows.values()] == [VALUE[BEST]] * 3
    with pytest.raises(BenchkitError, match=r"wrong\.toml.*did you mean 'ends'"):
        trial([manifest(tmp_path, "wrong", ends, 'layout = "end"')])


def one_machine_trace(text, jobs=4):
    shop = Shop.from_matrix([[1]] * jobs)
    judgement = Judgement(shop)
    judgement.judge([("printout", 0, None, [Piece(1, text.encode(), True)])])
    return [value for _, _, value, _ in judgement.trace]


FORMS = {
    "line": lambda t: f"starts: 0 1 2 {t}\n",
    "log": lambda t: f"node 17, depth 3, 12 open, 0.5 s\nstarts: 0 1 2 {t}\ncost {t + 1}\n",
    "dashes": lambda t: f"start = [0, 1, 2, {t}];{DASHES}",
    "table": lambda t: f"activity,start\n1,0\n2,1\n3,2\n4,{t}\n",
    "json": lambda t: json.dumps({"starts": [0, 1, 2, t]}) + "\n",
    "indented json": lambda t: json.dumps({"starts": [0, 1, 2, t]}, indent=2) + "\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_every_improvement_is_kept_however_fast_and_many(form):
    """Only the last schedule before a pause was kept, and only 200 in all."""
    lasts = range(220, 9, -1)
    assert one_machine_trace("".join(map(FORMS[form], lasts))) == [t + 1 for t in lasts]


def test_the_rows_of_two_tables_are_never_mixed():
    """The end of the first table and the start of the second would give 13, which none has."""
    tables = [(30, 10, 11, 12, 9), (0, 1, 2, 3, 20), (0, 1, 2, 3, 4)]
    rows = (f"{job} {start}\n" for table in tables for job, start in enumerate(table, 1))
    assert one_machine_trace("".join(rows), 5) == [31, 21, 5]


@pytest.mark.parametrize("heading", ["", "activity,start\n"])
def test_long_tables_are_all_read_and_the_last_counts(heading):
    """A table whose heading came after the first lines of the output was passed over."""
    project = case("rcpsp")
    best = solve(priority_rule, project)
    text = ""
    for delay in (9, 5, 2, 0):
        rows = zip(project.activities.names, best.best.starts + delay, strict=True)
        text += heading + "".join(f"{name},{start}\n" for name, start in rows)
    judgement = Judgement(project)
    judgement.judge([("printout", 0, None, [Piece(1, text.encode(), True)])])
    assert [point[2] - best.objective for point in judgement.trace] == [9, 5, 2, 0]


def test_a_long_log_is_not_read_line_by_line(monkeypatch):
    """Reading a line takes a millisecond, and a log may have a million."""
    texts = []
    parse = printed_trace.parse_answer
    monkeypatch.setattr(printed_trace, "parse_answer", lambda *a: texts.append(a[0]) or parse(*a))
    log = "".join(f"node {n}, depth 3, 12 open, 0.5 s\n" for n in range(5000))
    assert one_machine_trace(log + FORMS["line"](20) + FORMS["line"](10)) == [21, 11]
    assert len(texts) < 500

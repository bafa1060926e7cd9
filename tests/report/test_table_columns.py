"""Which column of an imported table is which. A gap, time or bound is never a solver's value."""

import json
import re
import shlex

import pytest

import benchkit
from benchkit import InputError
from benchkit.formats.text.key_values import key_values
from benchkit.report.inputs.imported import read_claims, stated_columns
from benchkit.report.inputs.sources import gather
from tests.support.build import benchkit_command

WIDE = [("GA", "a", 105), ("GA", "b", 210), ("TS", "a", 101), ("TS", "b", 202)]


@pytest.fixture
def claims(tmp_path):
    def read(text, **columns):
        (tmp_path / "paper.csv").write_text(text)
        return read_claims(tmp_path / "paper.csv", stated_columns(columns, 1))

    return read


def values(found):
    return [(claim.solver, claim.name.instance, claim.objective) for claim in found]


@pytest.mark.parametrize(
    "text",
    [
        "instance,GA,TS\na,105,101\nb,210,202\n",
        "instance,GA,TS,TS time\n,-,-,s\na,105,101,3\nb,210,202,4\n",
        ",GA,TS\na,105,101\nb,210,202\n",
        "Table 2\nName;n;m;BKS;GA;TS\na;90;99;100;105;101\nb;180;190;200;210;202\nAvg;;;;157,5;1\n",
        "instance,Makespan (GA),Makespan (TS)\na,105,101\nb,210,202\n",
        "instance,GA_makespan,TS_makespan\na,105,101\nb,210,202\n",
        "instance,GA,,TS\n,Cmax,Time,Cmax\na,105,99,101\nb,210,199,202\n",
        ",GA,,TS,\ninstance,UB,Time,UB,Time\na,105,99,101,98\nb,210,199,202,198\n",
        "| instance | GA | TS |\n|---|---|---|\n| a | 105 | **101** |\n| b | 210 | 202* |\n",
        "<table><tr><th>instance<th>GA<th>TS<tr><td>a<td>105<td>101<tr><td>b<td>210<td>202</table>",
        json.dumps([{"name": "a", "GA": 105, "TS": 101}, {"name": "b", "GA": 210, "TS": 202}]),
    ],
)
def test_one_column_per_solver(claims, text):
    """This is how most papers print their results."""
    assert values(claims(text)) == WIDE


@pytest.mark.parametrize(
    "heading",
    ["GA gap", "RPD", "GA time", "t(s)", "CPU", "GA LB", "CPM", "UB 2015", "nodes", "Cmax (gap)"],
)
def test_other_figures_are_no_solvers_even_if_their_numbers_look_alike(claims, heading):
    """A time of 104 seconds beside a makespan of 105 would be a solver that wins."""
    assert values(claims(f"instance,GA,{heading},TS\na,105,104,101\nb,210,203,202\n")) == WIDE


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("instance,GA,Zeit\na,105,3\nb,210,7\n", "'Zeit' are unlike those under 'GA'"),
        ("instance,BKS,GA,CP\na,100,105,70\nb,200,210,150\n", "'CP' are unlike"),
        ("instance,GA,T0\na,105,120\nb,110,120\nc,130,120\n", "'T0' are unlike"),
        ("instance,GA,TS\na,1.5,1.25\nb,2.5,2.25\n", "may be gaps or times"),
        ("CPU seconds\ninstance,GA,TS\na,15,12\nb,25,22\n", "title speaks of gaps or times"),
        ("instance,Best,GA\na,100,105\nb,200,210\n", "'Best' names no solver"),
        ("instance,Zeit\na,100\n", "objective=Zeit"),
        ("instance,LB,UB\na,90,100\n", "bounds add"),
        ("instance,GA,GA time,TS,TS time\na,105,101,90\nb,210,202,190\n", "columns are shifted"),
    ],
)
def test_a_column_that_may_be_something_else_is_not_guessed(claims, text, reason):
    """A report on a misread column looks as convincing as any other."""
    with pytest.raises(InputError, match=reason) as error:
        claims(text)
    assert "--columns objective=" in str(error.value)


def test_the_option_that_an_error_offers_works(claims):
    """The message has the role, the headings, and an option that can be pasted."""
    text = 'Fall,"GA, tuned",Tabu search\na,1.5,1.25\nb,2.5,2.25\n'
    columns = {}
    for role in ("instance", "objective"):
        with pytest.raises(InputError, match=f"role {role}.*'Fall', 'GA, tuned', 'Tabu") as error:
            claims(text, **columns)
        columns = key_values(shlex.split(re.split("--columns ", str(error.value))[-1])[0])
    found = values(claims(text, **columns))
    assert found[::2] == [("GA, tuned", "a", 1.5), ("Tabu search", "a", 1.25)]


def test_each_solver_has_its_own_time_status_and_bound(claims):
    """They must go neither to another solver, nor be lost."""
    header = "instance,MIP,MIP time (ms),MIP status,CP,Time (CP),Time\n"
    rows = "a,[90;105],1500,feasible,101,7,9\nb,210,500,optimal,-,60,9\nc,50,0,optimal,50,1,9\n"
    found = claims(header + rows)
    found = [claim for claim in found if claim.name.instance != "c"]
    assert [(c.solver, c.objective, c.lower_bound, c.wall_seconds, c.status) for c in found] == [
        ("MIP", 105, 90, 1.5, "feasible"),
        ("MIP", 210, None, 0.5, "optimal"),
        ("CP", 101, None, 7, "feasible"),
        ("CP", None, None, 60, "unknown"),
    ]


def test_a_mean_keeps_its_name_and_an_empty_cell_is_no_failure(claims):
    """A mean is no single run, and a solver that was not run has not lost."""
    found = claims("instance,GA best,GA avg,GA sd,TS\na,100,102.5,90,\nb,200,201.5,190,202\n")
    assert [(c.solver, c.statistic, c.objective) for c in found if c.name.instance == "a"] == [
        ("GA best", "best", 100),
        ("GA avg", "mean", 102.5),
    ]


@pytest.mark.parametrize(
    ("text", "columns", "expected"),
    [
        ("Instance,n,m,Best\na,20,5,105\n", {}, ("paper", "feasible", None)),
        ("name,initial_value,best_value,heat\na,120,105,99\n", {}, ("paper", "feasible", None)),
        ("Method,Instance,LB,UB,BKS\nCP,a,105,105,105\n", {}, ("CP", "optimal", 105)),
        ("Model name;Status;Objective\na;Solution;105\n", {}, ("paper", "feasible", None)),
        ("instance,makespan,proved\na,105,1\n", {}, ("paper", "optimal", None)),
        ("instance,Makespan (s),bks\na,105,99\n", {"best_known": ""}, ("paper", "feasible", None)),
        ("x,a,105\n", {"solver": 1, "instance": 2, "objective": 3}, ("x", "feasible", None)),
        (
            "instance,r,s,obj\na,SPT,active,105\n",
            {"solver": "r+s"},
            ("SPT active", "feasible", None),
        ),
    ],
)
def test_one_row_per_run(claims, text, columns, expected):
    """Each of these follows a public table."""
    (claim,) = claims(text, **columns)
    assert (claim.objective, claim.solver, claim.status, claim.best_known) == (105, *expected)


@pytest.mark.parametrize(
    ("text", "columns", "message"),
    [
        ("instance,obj\na,1\n", {"objective": "Best"}, "unknown column 'Best'.*'instance', 'obj'"),
        ("instance,obj\na,1\n", {"colour": "obj"}, "no role 'colour'; use instance, objective"),
        ("instance,obj\na,1\n", {"objective": "obj", "time": 2}, "column 'obj' twice"),
        ("instance,rule,obj\na,SPT,1\na,LPT,2\n", {}, "differ under 'rule'.*--columns"),
        ("instance makespan best known\na 105 100\n", {}, "separate the cells with commas"),
    ],
)
def test_a_refusal_says_what_to_do(claims, text, columns, message):
    """A user cannot mend a table from "cannot be read"."""
    with pytest.raises(InputError, match=message):
        claims(text, **columns)


def test_a_penalty_is_no_makespan(claims):
    """ScheduleOpt's multi-mode model adds 1,000 for each unit of an overdrawn resource."""
    (claim,) = claims("Model name;Status;Objective\nmmrcpsp_PSPLIB_j301_1;Optimum;8045\n")
    assert (claim.status, claim.objective) == ("infeasible", None)


def test_flow_times_are_not_compared_with_makespans(tmp_path, caplog):
    """The heading shows that the table is about another problem on the same shops."""
    (tmp_path / "paper.csv").write_text("instance,total flow time\nta01,17000\n")
    assert gather([tmp_path / "paper.csv"]).runs["best_known"].isna().all()
    assert "the table gives the flow-time" in caplog.text


def test_columns_reach_every_table_from_the_command_and_from_python(tmp_path):
    """One option serves tables with different headings, and the table of reference values."""
    texts = {"one": "instance,X\nq,110\n", "two": "name,value\nq,120\n", "ref": "name,Y\nq,100\n"}
    for name, text in texts.items():
        (tmp_path / f"{name}.csv").write_text(text)
    one, two, ref = (tmp_path / f"{name}.csv" for name in texts)
    columns = {"objective": "X", "best_known": "Y"}
    runs = benchkit.compare(one, two, best_known=ref, columns=columns).runs
    assert runs[["objective", "best_known"]].to_numpy().tolist() == [[110, 100], [120, 100]]
    options = ["--columns=objective=X", "--format=csv", "--table=instances"]
    assert "110" in benchkit_command("report", one, *options).stdout

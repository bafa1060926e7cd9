"""Results from elsewhere: how they are read and matched, and why they never become facts."""

import openpyxl
import pytest

import benchkit
from benchkit import InputError
from benchkit.report.writing import Report
from tests.support.build import benchkit_command

TA001 = "taillard/flowshop/ta001"  # its optimum is 1278
TA051 = "taillard/flowshop/ta051"  # 3875 in 1993, 3850 in 2015, and 3846 today


@pytest.fixture
def imported(tmp_path):
    """The report of a table with this text, after any run folders."""

    def report(text, *folders, **options):
        (tmp_path / "paper.csv").write_text(text)
        return Report([*folders, tmp_path / "paper.csv"], **options)

    return report


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """NEH's run on ta051 and on a shop that the library does not have."""
    path = tmp_path_factory.mktemp("runs")
    shop = benchkit.Shop.from_matrix([[5, 9, 9], [9, 3, 4], [8, 10, 5]], name="mine")
    benchkit.run([TA051, shop], "neh", path)
    return path


@pytest.mark.parametrize("against", ["best-known", "best-of-run"])
def test_an_impossible_value_is_no_record_no_win_and_no_reference(imported, against):
    """A misprint would otherwise win the comparison, and make every honest value look bad."""
    report = imported(
        f"instance,solver,objective\n{TA001},boast,1200\n{TA001},honest,1278\n", against=against
    )
    summary = report.findings.summary[["solved", "wins", "records", "invalid"]]
    assert summary.to_numpy().tolist() == [[1, 1, 0, 0], [0, 0, 0, 1]]
    assert report.findings.common.to_numpy().tolist() == [[0]]
    for form in ("markdown", "latex", "html"):
        assert "the value 1200 is impossible: below the lower bound 1278" in report.text(form)


def test_to_beat_a_single_run_is_no_record(imported, data):
    """For this set only runs of solvers are known, and papers have better values."""
    blocking = "taillard/jobshop-blocking/ta01"
    value = benchkit.best_known(blocking).best.value - 1
    report = imported(f"instance,objective\n{blocking},{value}\n{TA051},3845\n")
    assert report.findings.comparison.records["instance"].tolist() == [TA051]
    assert (
        "On 1 instance, the result is better than a single run of a solver. That is not"
        in report.text("markdown")
    )


@pytest.mark.parametrize(
    ("columns", "row", "status", "finding"),
    [
        ("objective,lb", "a,30,40", "invalid", "below the lower bound 40 (stated beside it)"),
        ("objective,optimum", "a,30,40", "invalid", "(the optimum in the same row)"),
        ("objective,opt,sense", "a,50,40,max", "invalid", "above the upper bound 40"),
        ("objective,status", f"{TA001},1300,optimal", "feasible", "claims that 1300 is optimal"),
        ("objective,optimal", f"{TA001},1300,1", "feasible", "claims that 1300 is optimal"),
        (
            "objective,status",
            f"{TA001},,infeasible",
            "invalid",
            "claims that the instance is infeasible",
        ),
        ("objective,lb", f"{TA001},1300,1290", "feasible", "claims the lower bound 1290"),
        (
            "objective,opt",
            f"{TA051},3860,3900",
            "feasible",
            "its table claims that 3900 is optimal, but",
        ),
        ("objective,bks", f"{TA001},1278,1200", "feasible", "best known value 1200 is impossible"),
    ],
)
def test_each_kind_of_claim_is_held_against_the_bounds(imported, columns, row, status, finding):
    """What a row says of optimality or of the best known is as unchecked as its value."""
    (run,) = imported(f"instance,{columns}\n{row}\n").evidence.runs.to_dict("records")
    assert run["status"] == status
    assert finding in run["audit"]
    assert TA001 not in row or run["best_known"] == 1278


def test_a_schedule_for_an_infeasible_instance_is_impossible(data, imported):
    """Such an instance has no lower bound for the value to be below."""
    runs = imported("instance,objective\nubo/ubo10/psp1,60\n").evidence.runs
    assert "the instance is infeasible" in runs["audit"][0]


def test_short_names_match_where_they_are_unique(imported, caplog):
    """Papers print ta01, never our id. ta001 is two problems, and a guess would be 90% off."""
    text = "instance,objective\ndata/TA01.txt,1231\nta001,1278\nmine,5\n"
    runs = imported(text).evidence.runs
    assert runs["instance"].tolist() == ["taillard/jobshop/ta01", "ta001", "mine"]
    assert f"'ta001' could be {TA001} or taillard/flowshop-flowtime/ta001" in caplog.text
    assert "no bounds for 1 unknown instance, such as 'mine'" in caplog.text
    assert imported(text, sets=["taillard/flowshop"]).evidence.runs["instance"][1] == TA001


def test_a_column_of_sets_settles_a_name_or_keeps_it_apart(imported):
    """The blocking job shops have the names of the classic ones, and other optima."""
    runs = imported(
        "set,instance,objective\nFlowshop,ta001,1278\nblocking,ta01,1745\n"
    ).evidence.runs
    assert runs["instance"].tolist() == [TA001, "blocking/ta01"]


def test_a_table_beside_a_folder_is_about_the_folders_instances(imported, folder):
    """Comparing one's runs with a paper's must need no ids, even for one's own instances."""
    report = imported("instance,objective\nta051,3900\nmine,3\n", folder)
    assert len(report.findings.comparison.instances) == 2
    assert report.evidence.runs["status"].tolist()[2:] == ["feasible", "invalid"]


def test_a_set_that_cannot_be_fetched_costs_a_warning(imported, empty_store, monkeypatch, caplog):
    """A table of short names could be reported without a network before they were matched."""
    monkeypatch.setenv("BENCHKIT_MIRROR", str(empty_store / "nothing"))
    assert imported("instance,objective,bks\nft06,66,55\n").findings.summary["mean"].tolist() == [
        20
    ]
    assert "orlib/jobshop are not held against its bounds" in caplog.text


def test_a_reference_date_applies_to_folders_and_tables_alike(imported, folder):
    """Old values change the deviations, but must not let through what is now refuted."""
    report = imported(f"instance,objective\n{TA051},3860\n{TA001},1250\n", folder, reference="1999")
    runs = report.evidence.runs
    assert runs[runs["instance"] == TA051]["best_known"].tolist() == [3875, 3875]
    assert runs["status"].iloc[-1] == "invalid"
    assert "reference 1999" in report.text("markdown")


def test_the_commands_options(folder, tmp_path):
    """`--reference` and `--table` must reach the report, and a flagged claim the terminal."""
    (tmp_path / "paper.csv").write_text("instance,objective\nta001,1200\n")
    options = ["--format=csv", "--table=instances", "--reference=2015", "--set=taillard/flowshop"]
    done = benchkit_command("report", folder, tmp_path / "paper.csv", *options)
    assert f"{TA051},3850," in done.stdout
    assert "the value 1200 is impossible" in done.stderr


def test_a_file_of_reference_values_is_held_against_the_bounds_too(imported, tmp_path, caplog):
    """It is one more table of claims, and may name instances as it likes."""
    (tmp_path / "best.csv").write_text("name,bks,by\nta051,3850,x\nta001,1200,x\nother,7,x\n")
    text = f"instance,objective\n{TA051},3860\n{TA001},1278\n"
    runs = imported(text, best_known=tmp_path / "best.csv").evidence.runs
    assert runs["best_known"].tolist() == [3850, 1278]
    for phrase in (
        "line 3: for ta001, the value 1200",
        "the column 'by'",
        "without runs, such as 'other'",
    ):
        assert phrase in caplog.text


def test_a_solvers_own_upper_bound_is_not_the_best_known(imported, caplog):
    """Exact methods print LB and UB beside the objective, which put each 0% from the best."""
    report = imported(f"instance,objective,LB,UB\n{TA051},3900,3700,3900\n")
    assert report.evidence.runs["best_known"].tolist() == [3846]
    assert "the upper bounds, which repeat the objective" in caplog.text
    report = imported(f"instance,objective,BKS\n{TA051},3850,3850\n")
    assert report.evidence.runs["best_known"].tolist() == [3850]


def test_an_optimum_that_is_stated_once_holds_for_every_row(imported):
    """Papers print it in an instance's first row only, and a value below it was a record."""
    report = imported("instance,solver,objective,optimum\nx,a,50,45\nx,b,40,\n")
    assert report.evidence.runs["status"].tolist() == ["feasible", "invalid"]
    assert report.findings.summary["records"].sum() == 0


def test_values_that_meet_no_bound_are_said_to(imported, caplog):
    """A warning is gone when the page is read, and silence would pass for a test that held."""
    report = imported("instance,objective,sense,bound\nx,50,max,40\n")
    assert "1 instance could not be held against the library" in report.text("markdown")
    assert "the lower bounds of objectives that are maximised" in caplog.text


def test_what_is_not_used_is_named(imported, caplog):
    """A last row of averages was once an instance, and a dropped cell went unmentioned."""
    text = "Table 3\nInst,Cmax,Status,Gap\na,10,feasible,1\nb,0,infeasible,\nAverage,10,,1\n"
    assert imported(text).evidence.runs["instance"].tolist() == ["a", "b"]
    for phrase in ("line 1", "the column 'Gap'", "the objective in line 4", "line 5, which sums"):
        assert phrase in caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("instance,objective,makespan\na,5,6\n", "both give the objective"),
        ("instance,solver,objective,bks\na,s,5,4\na,t,5,3\n", "line 3: .* as in line 2"),
        ("instance,solver,objective,sense\na,s,5,max\na,t,5,\n", "line 3: the sense"),
        ("instance,objective,bks,optimum\na,5,4,3\n", "best known is 4, but the optimum 3"),
        (f"instance,objective,sense\n{TA001},1300,max\n", "is min, not max"),
        ("instance,objective\nta01,1300\ntaillard/jobshop/ta01,1290\n", "a second result"),
        ("instance,objective,time\na,100,1\nb,100,1\nc,10", "line 4: .* cut off"),
        ("instance,objective\n", "no result below the header"),
    ],
)
def test_a_table_that_contradicts_itself_or_is_cut_off_is_refused(imported, text, message):
    """Either reading would give a report that looks fine."""
    with pytest.raises(InputError, match=message):
        imported(text)


def test_a_workbook_with_times_in_milliseconds(tmp_path):
    """Read as seconds, such times would be wrong by a factor of 1,000 in every curve."""
    book = openpyxl.Workbook()
    book.active.append(["No", "Instance", "Algorithm", "Makespan", "Cost", "Time (ms)", "Run"])
    book.active.append([1, "a", "s", 12, 99, 1500, "first"])
    book.active.append([2, "a", "s", 14, 99, 500, "second"])
    book.save(tmp_path / "paper.xlsx")
    runs = Report([tmp_path / "paper.xlsx"]).evidence.runs
    assert runs[["objective", "wall_seconds", "seed"]].to_numpy().tolist() == [
        [12, 1.5, 0],
        [14, 0.5, 1],
    ]

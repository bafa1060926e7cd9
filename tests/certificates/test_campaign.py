"""Finding certificates, and what they do to the bounds."""

import json
from pathlib import Path

import pytest

import benchkit
from benchkit import InputError, Schedule
from benchkit.campaign.attempt import Attempt
from benchkit.campaign.goals import Goal
from benchkit.campaign.plan import steps_of
from benchkit.campaign.running import run_campaign
from benchkit.library.bounds.certificate_audit import audit
from benchkit.library.certificates import shelf
from benchkit.library.certificates.bits import to_text
from benchkit.library.certificates.lines import Credit, Line, file_text
from benchkit.library.selection import select, select_one
from tests.support.build import benchkit_command

SOLVERS = """
import itertools, os, benchkit

def note(shop):
    with open("calls", "a") as file:
        file.write(shop.name)

def given(shop):
    note(shop)
    return benchkit.Permutation(range(len(shop.jobs)))

def exact(shop, run):
    note(shop)
    for order in itertools.permutations(range(len(shop.jobs))):
        run.report(benchkit.Permutation(order))
    run.proved("optimal")

def endless(shop, run):
    for order in itertools.cycle(itertools.permutations(range(len(shop.jobs)))):
        run.report(benchkit.Permutation(order))

def wrong(shop, run):
    run.report(benchkit.Schedule([0] * len(shop.operations)))
    run.proved("infeasible")

def dies(shop):
    if shop.name == "b":
        os._exit(9)
    return given(shop)
"""


@pytest.fixture
def campaign(mine):
    Path("solvers.py").write_text(SOLVERS)

    def run(solver, selector="mine", **options):
        steps = steps_of([f"solvers.py:{solver}"])
        options.setdefault("longest_try", 0.01)
        return run_campaign(select(selector), steps, shelf.own_shelf(), **options)

    return run


def values():
    return [benchkit.best_known(f"mine/small/{name}").certified_bound for name in "abc"]


def test_only_improvements_are_added_and_no_try_is_made_twice(campaign):
    """A campaign is run again and again, and must leave no trace in git unless it gains."""
    assert campaign("given")["schedule"] == 3
    assert values() == [11, 17, 11]
    assert campaign("given")["tries"] == 0
    assert campaign("exact", "mine/small/a")["schedule"] == 1
    file = shelf.own_shelf() / "mine/small.tsv"
    before = file.read_bytes()
    assert campaign("given", longest_try=0.1)["schedule"] == 0
    assert (values(), file.read_bytes()) == ([9, 17, 11], before)


def test_a_solver_is_stopped_at_the_published_value(campaign):
    """This one would never end, and an instance that is done needs no other."""
    campaign("endless", "mine/small/a")
    assert values()[0] == 9
    assert campaign("exact", "mine/small/a")["tries"] == 0


def test_nothing_is_kept_of_a_solver_whose_schedule_is_rejected(campaign):
    """Nor its proof."""
    assert campaign("wrong") == {"tries": 3, "left": 3}
    assert not shelf.own_shelf().exists()


def test_a_campaign_goes_on_after_its_process_has_died(campaign):
    """The try that killed it must not do so for ever."""
    command = ("certificate", "campaign", "mine", "-s", "solvers.py:dies", "--longest-try", "0.01")
    benchkit_command(*command, status=9)
    benchkit_command(*command)
    assert values() == [11, None, 11]


def test_standings(campaign):
    """Claimed, certified, proved and refuted, in Python and in `show` and `list`."""
    before = benchkit.best_known("mine/small/a")
    assert (before.standing(before.upper), before.certified) == ("claimed", False)
    Path("plans").mkdir()
    Path("plans/b.txt").write_text("order: 2 3 1")
    benchkit_command("certificate", "merge", "plans", "--set", "mine", "--author", "Bo")
    campaign("exact")
    a, b, c = json.loads(benchkit_command("list", "mine", "--json").stdout)
    assert (a["certified"], a["certified_bound"], a["upper_bound_source"]) == (
        True,
        9,
        "Ann, a paper",
    )
    assert (b["upper_bound"], b["refuted"]) == (12, ["lower bound 15 (Ann, a paper, 2020)"])
    assert (c["upper_bound"], c["upper_bound_standing"], c["status"]) == (10, "certified", "closed")
    shown = " ".join(benchkit_command("show", "mine/small/b").stdout.split())
    assert "15 (Ann, a paper, 2020), refuted by upper bound 12 (schedule by Bo, 20" in shown
    for reference in ("published", "2021", "mine"):
        then = benchkit.best_known("mine/small/b", reference=reference)
        assert (then.upper_bound, then.certified_bound) == (16, 12)
        assert then.lower_bound <= 12


def test_a_proof_stays_a_claim_of_its_solver(campaign):
    """The checker cannot verify it, so it is never called checked, and a schedule unseats it."""
    shop = benchkit.Shop.from_matrix([[5, 1, 5], [1, 9, 1], [4, 4, 4]], name="d")
    benchkit.write_instance(shop, "hard/d.json")
    benchkit_command("collection", "pack", "hard", "--name", "more", "-o", "more.zip")
    benchkit_command("collection", "add", "more.zip")
    campaign("exact", "more")
    known = benchkit.best_known(shop)
    assert (known.status, known.standing(known.lower)) == ("closed", "proved")
    assert not known.lower.checked
    assert known.lower.source == "proved by solvers.py:exact, seed 0"
    false = Line(shop.digest[:16], "infeasible", None, Credit("another"))
    # An earlier version stored such a line.
    with (shelf.own_shelf() / "more/hard.tsv").open("a") as file:
        file.write(f"{false.text()}\n")
    assert benchkit.best_known(shop).status == "closed"
    (fault,) = audit(select("more")).refuted
    assert "another claims that the instance is infeasible, but a checked schedule" in fault.cause


@pytest.mark.parametrize(
    ("name", "claim"),
    [("c", "run.bound(12)"), ("a", "run.proved('optimal')"), ("a", "run.bound(10)")],
)
def test_a_campaign_keeps_no_refuted_proof(mine, name, claim):
    """The solver's schedules have 11. Its own refutes the first claim, and a table the others."""
    solver = "def solve(shop, run):\n    run.report(benchkit.Permutation(range(len(shop.jobs))))"
    Path("boast.py").write_text(f"import benchkit\n{solver}\n    {claim}\n")
    entry = select_one(f"mine/small/{name}")
    goal = Goal(entry, benchkit.best_known(entry.id), has_own=False, beyond=False)
    (step,) = steps_of(["boast.py:solve"])
    attempt = Attempt(entry.load(), None)
    attempt.make(step.solver, step.options, 5, 0)
    lines, _ = goal.take(attempt, entry.load(), Credit("boast"))
    assert [(line.kind, line.value) for line in lines] == [("schedule", 11)]


def test_a_changed_start_fails_the_audit(mine):
    """Also if whoever changed it has mended the checksum."""
    entry = select_one("mine/small/c")
    path = shelf.own_shelf() / "mine/small.tsv"
    path.parent.mkdir(parents=True)

    def faults(starts):
        line = Line(entry.short_digest, "schedule", 11, Credit(), "S" + to_text([starts, []]))
        path.write_text(file_text([line]))
        return [fault.cause for fault in audit([entry]).faults]

    assert faults([0, 4, 4, 7]) == []
    assert "infeasible" in faults([0, 4, 3, 7])[0]
    assert "claims 11, but the objective is 12" in faults([0, 4, 4, 8])[0]
    with pytest.raises(InputError, match="does not hold"):
        benchkit.best_schedule("mine/small/c")
    faults([0, 4, 4, 7])
    path.write_text(path.read_text().replace("\t11\t", "\t10\t"))
    report = json.loads(benchkit_command("certificate", "audit", "mine", "--json", status=1).stdout)
    assert "line 3: the line has been changed" in report["faults"][0]["cause"]
    assert benchkit.best_known("mine/small/c").certified_bound is None
    with pytest.raises(InputError, match="restore or delete it"):
        shelf.add_lines(path, [], {})


@pytest.mark.parametrize("file", ["best.json", "best.csv"])
def test_best_writes_what_check_reads(campaign, file):
    """For the instance under any name."""
    assert "no checked schedule" in benchkit_command("best", "mine/small/a", status=1).stderr
    assert benchkit.best_schedule("mine/small/a") is None
    campaign("exact")
    benchkit_command("best", "small/a.json", "-o", file)
    shop = benchkit.load("mine/small/a")
    assert benchkit.check_schedule(shop, benchkit.read_schedule(file, shop)).objective == 9
    assert isinstance(benchkit.best_schedule(shop), Schedule)


def test_records_are_listed_and_exported(campaign):
    """Equalling a table, or having none to beat, makes no record."""
    Path("b.txt").write_text("order: 2 3 1")
    campaign("exact")
    benchkit_command("certificate", "merge", "b.txt", "--set", "mine")
    done = benchkit_command("certificate", "records", "mine", "--json", "-o", "out")
    (record,) = json.loads(done.stdout)
    assert (record["id"], record["previous"], record["value"]) == ("mine/small/b", 16, 12)
    assert benchkit.validate("out/mine-small.json", "small/b.json")["feasible"] == 1
    (counts,) = json.loads(benchkit_command("certificate", "status", "mine", "--json").stdout)
    assert [counts[key] for key in ("scheduled", "published", "reached", "beaten")] == [3, 2, 2, 1]
    Path("newer.csv").write_text("instance,upper\nb,12\n")
    benchkit_command("bounds", "add", "newer.csv", "--set", "mine")
    assert benchkit_command("certificate", "records", "mine", "--json").stdout == "[]\n"


def test_a_contribution_is_one_file_with_its_author(mine):
    """Only a feasible improvement is written, and anyone can check the file alone."""
    command = ("certificate", "contribute", "mine/small/b", "b.txt", "--author", "Bo", "-o", "repo")
    Path("b.txt").write_text("order: 2 3 1")
    file = benchkit_command(*command).stdout.strip()
    assert list(Path("repo").rglob("*.tsv")) == [Path(file)] == [Path("repo/mine/small/b-12.tsv")]
    assert "objective 12 (Bo)" in benchkit_command("certificate", "check", file).stdout
    assert "one by Bo has 12" in benchkit_command(*command, status=1).stderr
    benchkit_command("certificate", "merge", "repo")
    assert "Bo" in benchkit_command("bounds", "list", "mine").stdout


def test_a_run_folder_gives_its_solvers_credit(campaign):
    """That is how programs and clusters take part."""
    benchkit.run("mine/small/b", "solvers.py:exact", "run", seeds=[7], time_limit=60)
    benchkit_command("certificate", "merge", "run", "--set", "mine")
    known = benchkit.best_known("mine/small/b")
    assert (known.certified_bound, known.proof.value) == (12, 12)
    assert known.certificate.source.startswith("schedule by solvers.py:exact, seed ")


def test_an_added_certificate_keeps_its_schedule_and_author(folder):
    """Also for an instance that is in no set."""
    Path("c.txt").write_text("order: 2 1")
    benchkit_command("validate", "c.txt", "--set", "small/c.json", "-o", "v", "--author", "Cy")
    stored = benchkit_command("certificate", "add", *Path("v/certificates").iterdir()).stdout
    assert "Cy" in benchkit_command("bounds", "list", "literature").stdout
    assert benchkit.best_schedule("small/c.json").starts.tolist() == [3, 7, 0, 3]
    benchkit_command("bounds", "remove", stored.split()[-1])
    assert benchkit.best_schedule("small/c.json") is None

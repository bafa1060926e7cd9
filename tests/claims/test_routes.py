"""Random true and false claims go through every command that reads or stores one.

What is true is worked out here by enumeration, without the package `claims`.
"""

import itertools
import json
import random
import zipfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
from typer.testing import CliRunner

import benchkit
from benchkit import Permutation, Schedule, Shop, check_schedule
from benchkit.cli.main import build_app
from benchkit.library.certificates import shelf
from benchkit.library.certificates.lines import Credit, Line, file_text
from tests.support.build import activity, instance

PROOFS = ("bound", "optimal", "infeasible")
SOLVER = """
import json, benchkit

def solve(problem, run):
    said = json.load(open("FOLDER/files/" + problem.name + ".json"))
    run.report(benchkit.Schedule(said["starts"]))
    if "bound" in said:
        run.bound(said["bound"])
    if "status" in said:
        run.proved(said["status"])
"""


class Case(NamedTuple):
    """One claim about one instance. `starts` is the claimant's schedule, and `best` an optimum."""

    name: str
    problem: object
    kind: str
    number: float
    is_false: bool
    starts: list
    best: list
    optimum: float

    @property
    def sides(self):
        """The columns for the value of a schedule, and for the value that none can beat."""
        return ("upper", "lower") if self.problem.sense == "min" else ("lower", "upper")


def verdicts_of(name, rng, family):
    """Whole values to minimise, fractions to minimise, or fractions to maximise."""
    if family == "makespan":
        times = [[rng.randint(20, 900) for _ in range(3)] for _ in range(4)]
        problem = Shop.from_matrix(times, name=name)
        solutions = map(Permutation, itertools.permutations(range(4)))
    else:
        lengths = rng.sample(range(1, 30), 3)
        figure = "due" if family == "mean-delay" else "cash_flow"
        problem = instance(
            name=name,
            renewables=[{"name": "M", "capacity": 1}],
            activities=[
                activity(f"a{index}", length, demands={"M": 1}, **{figure: rng.randint(1, 9)})
                for index, length in enumerate(lengths)
            ],
            objective=[{"kind": family} | ({"rate": 0.05} if figure == "cash_flow" else {})],
        )
        solutions = (
            Schedule([sum(lengths[j] for j in order[: order.index(i)]) for i in range(3)])
            for order in itertools.permutations(range(3))
        )
    sign = 1 if problem.sense == "min" else -1
    verdicts = [check_schedule(problem, solution) for solution in solutions]
    return problem, sign, sorted(verdicts, key=lambda verdict: sign * verdict.objective)


def random_case(name, rng, family, kind, is_false):
    problem, sign, verdicts = verdicts_of(name, rng, family)
    best, own = verdicts[0], rng.choice(verdicts)
    if kind == "optimal":
        worse = [one for one in verdicts if abs(one.objective - best.objective) > 0.1]
        own = rng.choice(worse) if is_false else best
        number = own.objective
    else:
        # A false claim misses by as little as one unit. A true one may be exact, but for noise.
        step = sign * (1 if kind == "bound" else -1)
        number = best.objective + step * (
            rng.choice([1, 1, 7]) if is_false else rng.choice([0, -1])
        )
        number = float(np.nextafter(np.float32(number), np.float32(step * np.inf)))
    starts = (one.schedule.starts.tolist() for one in (own, best))
    return Case(name, problem, kind, number, is_false, *starts, best.objective)


@pytest.fixture(params=[1, 2])
def cases(request, tmp_path, empty_store, monkeypatch):
    """The store knows each optimum, from a collection in which the instance has another name."""
    monkeypatch.chdir(tmp_path)
    rng = random.Random(request.param)
    kinds = [*itertools.product(("bound", "optimal", "value"), (False, True)), ("infeasible", True)]
    designs = itertools.product(("makespan", "mean-delay", "net-present-value"), kinds)
    cases = [
        random_case(f"p{index}", rng, family, *kind) for index, (family, kind) in enumerate(designs)
    ]
    for case in cases:
        benchkit.write_instance(case.problem, f"copies/{case.name}.json")
        other = f"known_{case.name}"
        document = benchkit.instance_to_json(case.problem) | {"name": other}
        write(f"known/{other}.json", json.dumps(document))
        write(f"known/schedules/{other}.json", json.dumps({"starts": case.best}))
        if case.kind in PROOFS:
            said = {"bound": case.number} if case.kind == "bound" else {"status": case.kind}
            write(f"files/{case.name}.json", json.dumps({"starts": case.starts, **said}))
    rows = [{"instance": f"known_{c.name}", c.sides[1]: c.optimum} for c in cases]
    write("known/bounds.csv", csv_text(rows, "instance", "lower", "upper"))
    benchkit.collection.pack("known", "known", "known.zip", citation="Us", licence="MIT")
    benchkit.collection.add("known.zip")
    return cases


def write(path, text):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(text)


def csv_text(rows, *columns):
    lines = [columns, *([str(row.get(column, "")) for column in columns] for row in rows)]
    return "".join(",".join(cells) + "\n" for cells in lines)


def by_check(cases):
    def is_false(case):
        arguments = ["check", f"copies/{case.name}.json", f"files/{case.name}.json", "--json"]
        done = CliRunner().invoke(build_app(["check"]), arguments)
        assert done.exit_code == (json.loads(done.stdout)["audit"] is not None)
        return done.exit_code == 1

    return {case.name: is_false(case) for case in cases if case.kind in PROOFS}


def by_run(cases):
    write("claimant.py", SOLVER.replace("FOLDER", Path.cwd().as_posix()))
    paths = [f"copies/{case.name}.json" for case in cases if case.kind in PROOFS]
    runs = benchkit.run(paths, "claimant.py:solve", "out", jobs=1)
    assert set(runs["ended_by"]) == {"solver"}
    refuted = runs[runs["audit"].notna()]
    assert set(refuted["status"]) == {"feasible"}
    assert refuted[["lower_bound", "upper_bound"]].isna().all(axis=None)
    return dict(
        zip((Path(name).stem for name in runs["instance"]), runs["audit"].notna(), strict=True)
    )


def by_validate(cases, submission):
    rows = [{"instance": c.name, "value": c.number} for c in cases if c.kind == "value"]
    write("paper.csv", csv_text(rows, "instance", "value"))
    outcome = benchkit.validate(submission, "copies", claims="paper.csv")
    found = {Path(e["instance"]).stem: e["audit"] is not None for e in outcome["schedules"]}
    found |= {Path(r["instance"]).stem: r["verdict"] == "false" for r in outcome["table"]["rows"]}
    assert outcome["false_claims"] == sum(found.values())
    return found


def by_report(cases):
    def row(case):
        if case.kind == "bound":
            return {"lower_bound": case.number}
        value = {} if case.kind == "infeasible" else {"objective": case.number}
        return value | {"status": "feasible" if case.kind == "value" else case.kind}

    # An imported table has no column for the bound of an objective that is maximised.
    stated = [case for case in cases if (case.kind, case.problem.sense) != ("bound", "max")]
    rows = [{"instance": case.name, **row(case)} for case in stated]
    write("results.csv", csv_text(rows, "instance", "objective", "lower_bound", "status"))
    runs = benchkit.compare("results.csv", sets=["copies"]).runs
    return dict(zip((case.name for case in stated), runs["audit"].notna(), strict=True))


def bounds_table(cases):
    def row(case):
        value, limit = case.sides
        if case.kind == "infeasible":
            return {"status": "infeasible"}
        return {value if case.kind == "value" else limit: case.number}

    rows = [{"instance": case.name, **row(case)} for case in cases]
    write("bounds.csv", csv_text(rows, "instance", "lower", "upper", "status"))
    return "bounds.csv"


def proof_lines(cases):
    def line(case):
        kind, value = ("infeasible", None) if case.kind == "infeasible" else ("bound", case.number)
        return Line(case.problem.digest[:16], kind, value, Credit("claimant"))

    write("proofs.tsv", file_text(line(case) for case in cases if case.kind in PROOFS))
    return "proofs.tsv"


def left_out(cases, stored_text, kinds=(*PROOFS, "value")):
    return {c.name: c.problem.digest[:16] not in stored_text for c in cases if c.kind in kinds}


def proofs_in(text):
    return "".join(line for line in text.splitlines() if "\tschedule\t" not in line)


def by_merge(cases, source, kinds):
    benchkit.certificate.merge(source, sets="known")
    stored = shelf.own_shelf() / "known/known.tsv"
    return left_out(cases, proofs_in(stored.read_text()), kinds)


def packed(cases, name):
    table, proofs = bounds_table(cases), proof_lines(cases)
    benchkit.collection.pack("copies", name, f"{name}.zip", bounds=table, schedules=proofs)
    with zipfile.ZipFile(f"{name}.zip") as archive:
        return [archive.read(n).decode() for n in ("bounds/copies.json", "certificates/copies.tsv")]


def test_all_routes_agree_and_the_store_stays_sound(cases, empty_store, monkeypatch):
    """Six separate judges once gave different answers, and some stored what others had refuted."""
    routes = {
        "check": by_check(cases),
        "run": by_run(cases),
        "validate files": by_validate(cases, "files"),
        "validate a run folder": by_validate(cases, "out"),
        "report": by_report(cases),
        "merge a run folder": by_merge(cases, "out", ("optimal", "infeasible")),
        "merge certificates": by_merge(cases, proof_lines(cases), PROOFS),
    }
    bounds, proofs = packed(cases, "sifted")
    routes |= {"pack": left_out(cases, bounds), "pack proofs": left_out(cases, proofs, PROOFS)}

    with monkeypatch.context() as elsewhere:  # where nothing is known, a false claim gets through
        elsewhere.setenv("BENCHKIT_HOME", "another-store")
        assert packed(cases, "foreign") != [bounds, proofs]
    benchkit.collection.add("foreign.zip")
    added = empty_store / "collections/foreign"
    bounds, proofs = (
        (added / n).read_text() for n in ("bounds/copies.json", "certificates/copies.tsv")
    )
    routes |= {"add": left_out(cases, bounds), "add proofs": left_out(cases, proofs, PROOFS)}

    benchkit.bounds.add(bounds_table(cases), "copies")
    routes["bounds add"] = left_out(cases, (empty_store / "own-bounds/bounds.json").read_text())

    truth = {case.name: case.is_false for case in cases}
    for route, found in routes.items():
        assert found == {name: truth[name] for name in found}, route
        assert set(found.values()) == {True, False}, route
    assert benchkit.certificate.audit("known", "foreign")["passed"]
    assert benchkit.bounds.audit("known", "foreign") == []

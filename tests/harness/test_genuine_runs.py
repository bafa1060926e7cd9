"""A run is what it appears to be: of this instance, of today's code, and of its own seed."""

import json
import shutil
import sys
import types
from dataclasses import replace
from pathlib import Path

import benchkit
from benchkit import Jobs
from benchkit.harness.plan.views import view_of
from benchkit.harness.worker.warm_up import _dispatchers
from benchkit.library.entry import Entry
from tests.support.trials import BEST, SHOP, VALUE, WORST, function, manifest, write

RELEASED = Path(__file__).parents[1] / "compatibility" / "version1"


def view(instance):
    return view_of(Entry("id", "name", "file", instance=instance))


def test_all_that_a_solver_sees_is_in_the_view():
    """These have one digest, and shared one run, although a solver can tell them apart."""
    document = benchkit.instance_to_json(SHOP)
    shops = [
        SHOP,
        replace(SHOP, name="other"),
        replace(SHOP, metadata={"hint": [1, 2]}),
        replace(SHOP, metadata={"hint": [2, 1]}),
        replace(SHOP, machines=("saw", "drill")),
        replace(SHOP, jobs=Jobs("abcd")),
        replace(SHOP, jobs=Jobs(SHOP.jobs.names, due=5)),
        *(
            benchkit.instance_from_json(
                document | {"distributions": [{"kind": "lognormal", "cv": cv}]}
            )
            for cv in (0.1, 0.5)
        ),
    ]
    assert {shop.digest for shop in shops} == {SHOP.digest}
    assert len(set(map(view, shops))) == len(shops)
    assert view(benchkit.instance_from_json(document)) == view(SHOP)


def test_each_view_has_its_own_run_and_keeps_it(tmp_path, caplog):
    """Side by side, one after the other, and after an edit that leaves the digest as it is."""
    solver = function(tmp_path, "hinted", "return order(shop.metadata['hint'])")

    def values(**hints):
        shops = [replace(SHOP, name=name, metadata={"hint": hint}) for name, hint in hints.items()]
        runs = benchkit.run(shops, solver, tmp_path / "out", jobs=1)
        return dict(zip(runs["instance"], runs["objective"], strict=True))

    assert values(a=BEST, b=WORST) == {"a": VALUE[BEST], "b": VALUE[WORST]}
    with caplog.at_level("INFO", "benchkit"):
        assert values(b=BEST) == {"a": VALUE[BEST], "b": VALUE[BEST]}
    assert "1 run again: the instance differs" in caplog.text


def test_the_runs_of_a_release_are_kept_until_the_instance_is_edited(tmp_path, monkeypatch):
    """They have no view. They must neither be lost, nor be kept whatever happens later."""
    monkeypatch.chdir(shutil.copytree(RELEASED, tmp_path / "released"))

    def runs_made():
        benchkit.run("./family", "solver.toml", "run", time_limit=10)
        return Path("run/journal.jsonl").read_text().count('"type":"run"')

    before = Path("run/journal.jsonl").read_text().count('"type":"run"')
    assert [runs_made(), runs_made()] == [before, before]
    file = min(set(Path("family").glob("*.json")) - {Path("family/family.json")})
    file.write_text(json.dumps(json.loads(file.read_text()) | {"metadata": {"hint": 1}}))
    assert runs_made() == before + 1


CALLEE = """
import numba
from settings import SHIFT

@numba.njit(cache=True)
def first_job():
    return SHIFT + {}
"""
CALLER = """
import numba, callee

@numba.njit(cache=True)
def leading():
    return callee.first_job()
"""


def test_an_edited_kernel_or_constant_is_never_run_from_the_cache(tmp_path):
    """numba looks at the caller's file alone, so the run was made again with the old code."""
    body = """
        first = leading()
        run.count(len(leading.stats.cache_hits))
        return benchkit.Permutation([first, *(job for job in range(4) if job != first)])
    """
    solver = function(tmp_path, "compiled", body, CALLER)

    def outcome(shift, constant):
        write(tmp_path / "settings.py", f"SHIFT = {shift}")
        write(tmp_path / "callee.py", CALLEE.format(constant))
        runs = benchkit.run(SHOP, solver, jobs=1)
        return runs["objective"].item(), "cached" if runs["schedules"].item() else "compiled"

    found = [outcome(0, 0), outcome(0, 0), outcome(0, 1), outcome(1, 1)]
    assert found == [(23, "compiled"), (23, "cached"), (25, "compiled"), (27, "compiled")]


def test_looking_for_kernels_asks_nothing_of_other_objects(monkeypatch):
    """`issubclass` on a Fortran routine of SciPy 1.13 or 1.14 crashed every compiled solver."""
    from numba.core.dispatcher import Dispatcher

    asked = []
    hook = classmethod(lambda _, kind: asked.append(kind) or NotImplemented)
    monkeypatch.setattr(Dispatcher, "__subclasshook__", hook)
    module = types.ModuleType("fortran")
    module.routine = type("Routine", (), {})()
    monkeypatch.setitem(sys.modules, "fortran", module)
    assert "fortran" not in [name for name, _, _ in _dispatchers()]
    assert asked == []


def test_seeds_that_change_nothing_are_pointed_out(tmp_path, caplog):
    """Five copies of one run would pass for a sample with no spread."""
    imports = "import random, numpy as np\n"
    answer = "\nreturn benchkit.Permutation(jobs)"
    bodies = {
        "at_import": ("jobs = RNG.permutation(4)", "RNG = np.random.default_rng()"),
        "own_fixed": ("jobs = random.Random(7).sample(range(4), 4)", ""),
        "reseeded": ("np.random.seed(1); jobs = np.random.permutation(4)", ""),
        "seeded": ("jobs = np.random.default_rng(run.seed).permutation(4)", ""),
        "shared": ("jobs = random.sample(range(4), 4)", ""),
        "plain": ("jobs = range(4)", ""),
    }
    solvers = [function(tmp_path, n, b + answer, imports + top) for n, (b, top) in bodies.items()]
    solvers.append(manifest(tmp_path, "deaf", ["sh", "-c", f"echo {BEST}", "{seed}"]))
    benchkit.run(SHOP, [*solvers, "dispatch", "neh"], seeds=3, jobs=1)
    warned = [text.split()[0].rpartition(":")[2] for text in caplog.messages if "3 seeds" in text]
    assert warned == ["at_import", "own_fixed", "reseeded", "deaf"]

"""A seed and a budget of schedules give the same schedule as in every release of that version.

Users cite these results. If a change moves one on purpose, raise the solver's `version` with it.
"""

import hashlib

import pytest

import benchkit
from benchkit.plugins.discovery import installed, load_installed
from tests.support.build import solve
from tests.support.solver_cases import case

# Solver, instance, budget, options; then the objective, the count and a digest of the times.
VERSION_1 = [
    ("sampling", "rcpsp", 200, {}, (78, 200, "357bc220")),
    ("sampling", "rcpsp", 200, {"scheme": "serial", "rule": "mts"}, (81, 200, "eadfb38b")),
    ("genetic", "rcpsp", 500, {}, (77, 500, "2a8dfd37")),
    ("genetic", "long times", 500, {}, (78000000, 500, "d8e12aef")),
    ("branch-and-bound", "rcpsp", 300, {}, (83, 300, "2d4bf198")),
    ("branch-and-bound", "time lags", 300, {}, (69, 37, "ed921d95")),
    ("branch-and-bound", "changeovers", 300, {}, (79, 57, "10fbc267")),
    ("beam-search", "rcpsp", 300, {}, (85, 300, "393d9d3c")),
    ("beam-search", "time lags", 300, {}, (75, 300, "30ae8ea0")),
    ("beam-search", "changeovers", 300, {}, (92, 300, "cfa9c2cd")),
    ("beam-search", "pick-up", 300, {}, (0, 99, "6b6df00a")),
    ("beam-rounds", "programs", 2000, {}, (30, 2000, "900e4efe")),
    ("markov-policy", "rcpsp", None, {}, (80, 1, "7a872e2c")),
    ("neh", "flow shop", None, {}, (1680, 1, "49d23e9b")),
    ("nehd", "flow shop", None, {}, (1662, 1, "0620c96e")),
    ("neh1", "factories", None, {}, (938, 1, "32fe1545")),
    ("neh2", "factories", None, {}, (916, 1, "c2acbda9")),
    ("ff", "flow time", None, {"starts": 3}, (21423, 3, "e7d9382d")),
    ("lr", "flow time", None, {"starts": 3}, (21520, 3, "8df8ae63")),
    ("iterated-greedy", "flow shop", 20, {}, (1592, 20, "10f052c3")),
    ("iterated-greedy-all", "flow shop", 20, {}, (1586, 20, "ec87051e")),
    ("dispatch", "job shop", None, {}, (1491, 1, "b5940a0d")),
    ("dispatch", "open shop", None, {"rule": "lapt"}, (220, 1, "aec1977e")),
    ("dispatch", "tardiness", None, {}, (19911, 1, "d1edb1a7")),
    ("anneal", "rcpsp", 300, {}, (77, 300, "90ac68fd")),
    ("anneal", "time lags", 300, {}, (71, 300, "a53540c4")),
    ("anneal", "tardiness", 300, {}, (21893, 300, "e6defa7c")),
    ("anneal", "factories", 20, {}, (894, 20, "2391c4ee")),
    ("dynasearch", "tardiness", 20, {}, (18956, 20, "5ad91bc0")),
]
VERSION_2 = [
    ("priority-rule", "rcpsp", None, {}, (82, 1, "bee49535")),
    ("priority-rule", "rcpsp", None, {"rule": "wcs", "scheme": "parallel"}, (93, 1, "c2560928")),
    ("priority-rule", "rcpsp", None, {"rule": "grpw"}, (83, 1, "16732d6b")),
    ("priority-rule", "time lags", None, {}, (81, 1, "f6f1b4b9")),
    (
        "priority-rule",
        "time lags",
        None,
        {"rule": "mslk", "scheme": "parallel"},
        (78, 1, "a67c405c"),
    ),
    ("priority-rule", "time lags", None, {"method": "contraction"}, (81, 1, "f6f1b4b9")),
    ("evolve", "rcpsp", 500, {}, (77, 500, "3260be3c")),
    ("evolve", "long times", 500, {}, (77000000, 500, "51f21393")),
    ("evolve", "job shop", 500, {}, (1277, 500, "717308db")),
    ("evolve", "multi-mode", 500, {}, (35, 500, "e56eb41d")),
    ("evolve", "time lags", 500, {}, (70, 499, "79b01a3d")),
    ("tabu", "job shop", 2000, {}, (1339, 2000, "8ea6b31c")),
    ("tabu", "job shop", 50000, {}, (1248, 50000, "8ec0f4df")),
    ("tabu", "flexible shop", 20000, {}, (28, 20000, "fbfe98f2")),
]
PINNED = [("1", *row) for row in VERSION_1] + [("2", *row) for row in VERSION_2]


@pytest.mark.parametrize(("version", "name", "kind", "schedules", "options", "expected"), PINNED)
def test_a_seed_gives_the_released_schedule(version, name, kind, schedules, options, expected):
    """One random draw more or less, or another tie rule, would silently change published runs."""
    solver = load_installed("solver", name)
    found = solve(solver, case(kind), schedules=schedules, seed=1, **options)
    schedule = benchkit.check_schedule(case(kind), found.best).schedule
    times = str([schedule.starts.tolist(), schedule.ends.tolist()])
    digest = hashlib.sha256(times.encode()).hexdigest()[:8]
    assert (found.objective, found.counted, digest) == expected
    assert solver.version == version


def test_every_bundled_solver_is_pinned():
    """A new solver needs a row above. Another engine's search changes with that engine."""
    points = installed("solver").values()
    bundled = {point.name for point in points if point.module.startswith("benchkit_solvers.")}
    on_other_engines = {"auto", "cpsat", "decomposition", "highs", "lns", "minizinc", "pyjobshop"}
    assert bundled - {name for _, name, *_ in PINNED} == on_other_engines


def test_the_clock_leaves_no_mark_on_a_search_that_moves_on_a_plateau(monkeypatch):
    """On a busy machine the batches are smaller, and another schedule of equal value came out."""
    found = []
    for seconds in (0, 1000):
        monkeypatch.setattr("benchkit_solvers.budget._BATCH_SECONDS", seconds)
        solver = load_installed("solver", "beam-rounds")
        found.append(solve(solver, case("programs"), schedules=2000, seed=1).best.starts.tolist())
    assert found[0] == found[1]

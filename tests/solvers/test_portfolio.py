"""`auto`, `lns` and warm starts: above all, that they claim only what holds of the instance."""

import random
from dataclasses import replace

import pytest

import benchkit
from benchkit import InputError, Schedule, Shop, check_schedule, time_windows
from benchkit.model.derived.features import FEATURES
from benchkit_solvers.cpsat.building import build_model
from benchkit_solvers.cpsat.neighbourhoods import search_neighbourhoods
from benchkit_solvers.cpsat.solver import cpsat, solve_exactly
from benchkit_solvers.cpsat.symmetry import add_symmetry_breaking
from benchkit_solvers.cpsat.warm_start import complete_solution, in_symmetric_order, timing_of
from benchkit_solvers.portfolio import solvers
from benchkit_solvers.portfolio.fallback import one_after_another
from benchkit_solvers.portfolio.restrictions import in_fixed_modes
from benchkit_solvers.portfolio.solvers import auto, lns
from benchkit_solvers.projects.evolve import evolve
from benchkit_solvers.shops.dispatch import dispatch
from benchkit_solvers.stages import Stage
from tests.support import random_shops
from tests.support.build import instance, solve
from tests.support.random_projects import mixed_project, random_project
from tests.support.solver_cases import case


def problems(seeds):
    for seed in seeds:
        rng = random.Random(seed)
        yield instance(**random_project(rng, 3) | {"deadline": 9})
        yield mixed_project(rng)
        yield benchkit.instance_from_json(
            random_shops.random_shop(rng.choice(random_shops.RULES), rng)
        )


def on_threads(solver, threads):
    def call(problem, run):
        run.threads = threads
        return solver(problem, run)

    return call


@pytest.mark.parametrize("solver", [auto, on_threads(auto, 3), lns])
def test_they_end_with_the_proof_that_cpsat_gives(solver, monkeypatch, seeds=range(8)):
    """A stage's bound or a warm start's horizon that cut off the optimum would show here."""
    monkeypatch.setattr(solvers, "_OPENING_SECONDS", 0.005)
    options = {"first_share": 1e-4} if solver is lns else {}
    claims = set()
    for problem in problems(seeds):
        expected = solve(cpsat, problem, 60)
        if expected.claim:
            found = solve(solver, problem, 60, **options)
            assert (found.objective, found.claim) == (
                pytest.approx(expected.objective),
                expected.claim,
            )
            claims.add(found.claim)
    assert claims == {"optimal", "infeasible"}


def test_every_feasible_schedule_is_a_solution_of_the_model(seeds=range(20)):
    """Otherwise CP-SAT would drop the hint in silence, and start from nothing."""

    def complete(problem, run):
        schedule = check_schedule(problem, best).schedule
        timing = in_symmetric_order(problem.project, timing_of(problem.project, schedule))
        model = build_model(problem, int(timing.ends.max()), run, time_windows(problem))
        add_symmetry_breaking(model)
        solutions.append(complete_solution(model, timing, run))

    solutions = []
    for problem in problems(seeds):
        if (best := solve(cpsat, problem, 60).best) is not None:
            solve(complete, problem, 60)
    twins = benchkit.Project(
        activities=benchkit.Activities("ab"), modes=benchkit.Modes([0, 1], [2, 2])
    )
    best = Schedule([2, 0])
    solve(complete, twins, 60)
    assert len(solutions) > 20
    assert None not in solutions


def test_a_warm_start_is_the_first_solution():
    """Alone, CP-SAT's first schedule of this shop is another one."""
    shop = case("job shop")
    start = check_schedule(shop, solve(dispatch, shop).best)

    def first_only(problem, run):
        stage = Stage(run)
        stage.on_report = lambda schedule: (firsts.append(schedule), stage.stop())
        solve_exactly(problem, stage, start.schedule, 1)

    firsts = []
    solve(first_only, shop, 60)
    assert check_schedule(shop, firsts[0]).objective == start.objective


def test_a_start_from_a_file_must_be_feasible(tmp_path):
    """Its end becomes the horizon, so a false one could turn into a false proof."""
    shop = Shop.from_matrix([[3, 2], [1, 4]])
    for name, starts in (("good", [0, 3, 3, 5]), ("bad", [0, 3, 0, 1])):
        rows = zip(shop.project.activities.names, starts, strict=True)
        (tmp_path / f"{name}.csv").write_text(
            "activity,start\n" + "".join(f"{a},{s}\n" for a, s in rows)
        )
    found = solve(cpsat, shop, 60, start=str(tmp_path / "good.csv"))
    assert (found.objective, found.claim) == (7, "optimal")
    with pytest.raises(InputError, match=r"bad\.csv is no feasible start"):
        solve(cpsat, shop, 60, start=str(tmp_path / "bad.csv"))


def test_neighbourhoods_improve_and_claim_nothing():
    """CP-SAT settles each small neighbourhood, which says nothing of the instance."""
    shop = case("job shop")
    start = check_schedule(shop, solve(dispatch, shop).best)

    def until_better(problem, run):
        def report(schedule):
            run.report(schedule)
            if check_schedule(shop, schedule).objective < start.objective:
                stage.stop()

        stage = Stage(run)
        stage.on_report = report
        stage.on_bound = run.bound
        search_neighbourhoods(problem, stage, start.schedule)
        assert stage.claim is None

    found = solve(until_better, shop, 60)
    assert found.objective < start.objective
    assert found.bound is None


def test_the_best_permutation_is_not_the_optimum_of_a_free_flow_shop(monkeypatch):
    """`auto` starts from permutation schedules, and here a job must overtake."""
    monkeypatch.setattr(solvers, "_OPENING_SECONDS", 0.01)
    shop = Shop.from_matrix([[1, 4, 4, 1], [4, 1, 1, 4]])
    assert solve(auto, shop, 60).objective == 14
    found = solve(auto, replace(shop, permutation=False), 60)
    assert (found.objective, found.claim) == (12, "optimal")


def test_under_a_budget_of_schedules_it_is_the_heuristic_alone():
    """CP-SAT counts no schedules, so its help would flatter the figure."""
    found, alone = (solve(one, case("rcpsp"), schedules=300) for one in (auto, evolve))
    assert (found.objective, found.counted) == (alone.objective, alone.counted)


def test_it_is_the_default_and_declares_every_feature():
    """A first run needs no solver's name and no limit."""
    runs = benchkit.run(Shop.from_matrix([[3, 2], [1, 4]]))
    assert runs[["solver", "objective", "status"]].values.tolist() == [["auto", 7, "optimal"]]
    assert auto.features == lns.features == set(FEATURES)


def test_windows_from_the_start_lose_and_add_no_schedule(monkeypatch, seeds=range(3)):
    """With a long horizon, a resource that is released in breaks gets the smaller model."""

    def project(rng):
        count = 4
        return benchkit.Project(
            activities=benchkit.Activities("abcd", calendar=[0, 1, 0, 1], interruptible=1),
            modes=benchkit.Modes(range(count), [rng.randint(1, 7) for _ in range(count)]),
            renewables=(benchkit.Renewable("crew", 1, released_in_breaks=True),),
            demands=benchkit.Demands(range(count), 0),
            calendars=(
                benchkit.Calendar("one", ((rng.randint(1, 3), 5),), period=5),
                benchkit.Calendar("other", ((0, 1), (rng.randint(2, 3), 4)), period=5),
            ),
        )

    projects = [project(random.Random(seed)) for seed in seeds]
    optima = [solve(cpsat, one, 60).objective for one in projects]
    monkeypatch.setattr("benchkit_solvers.cpsat.calendars._periods_of_work", lambda *_: None)
    assert optima == [solve(cpsat, one, 60).objective for one in projects]


def test_fixed_modes_give_schedules_of_the_instance_and_no_claim():
    """Balanced modes put one activity on the slow unit, so their optimum is not the instance's."""
    project = benchkit.Project(
        activities=benchkit.Activities("ab"),
        modes=benchkit.Modes([0, 0, 1, 1], [2, 3, 2, 3]),
        lags=benchkit.Lags([0], [1]),
        renewables=(benchkit.Renewable("fast", 1), benchkit.Renewable("slow", 1)),
        demands=benchkit.Demands(range(4), [0, 1, 0, 1]),
        storages=(benchkit.Storage("tank", maximum=1),),
        stock_changes=benchkit.StockChanges(range(4), 0, [0, 0, 1, 1], [1, 1, 0, 0]),
    )
    found = solve(in_fixed_modes, project, 60)
    assert (found.objective, found.claim, found.bound) == (5, None, None)
    assert solve(auto, project, 60).objective == 4


@pytest.mark.parametrize("rule", [*random_shops.RULES, "blocking+setup-workers"])
def test_one_job_after_another_serves_every_shop_that_has_a_schedule(rule):
    """`auto` gave no schedule for shops that no heuristic takes, and that CP-SAT finds hard."""
    for seed in range(20, 30):
        shop = benchkit.instance_from_json(random_shops.random_shop(rule, random.Random(seed)))
        shop = replace(shop, factories=1 + seed % 2)
        if solve(one_after_another, shop).objective is None:
            assert solve(cpsat, shop, 1).objective is None


@pytest.mark.parametrize("budget", [{"seconds": 60}, {"schedules": 10}])
@pytest.mark.parametrize("solver", [auto, lns])
def test_there_is_a_schedule_even_if_no_search_finds_one(solver, budget, monkeypatch):
    """A blocking job shop under flow time has no heuristic, and a large one defeats CP-SAT."""
    monkeypatch.setattr(solvers, "solve_exactly", lambda *_: None)
    monkeypatch.setattr(solvers, "search_neighbourhoods", lambda *_: None)
    flow_time = (benchkit.Term("flow-time"),)
    shop = Shop.from_matrix([[3, 2], [1, 1]], [[0, 1], [1, 0]], blocking=True, objective=flow_time)
    assert solve(solver, shop, **budget).objective == 2 + 7
    activities = [{"name": "a", "duration": 10**9, "successors": ["b"]}]
    project = instance(
        renewables=[{"name": "R", "capacity": 1}],
        activities=[*activities, {"name": "b", "duration": 1, "demands": {"R": 1}}],
        objective=[{"kind": "completion-time"}],
    )
    assert solve(solver, project, **budget).objective == 2 * 10**9 + 1

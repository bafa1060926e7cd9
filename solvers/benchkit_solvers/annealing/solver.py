"""`anneal` chooses the search that suits an instance."""

from dataclasses import replace

import numpy as np

from benchkit import (
    Instance,
    Project,
    Run,
    Schedule,
    Term,
    Unsupported,
    solver,
    start_arcs,
)
from benchkit_solvers.annealing.due_date import anneal_sides
from benchkit_solvers.annealing.factories import anneal_factories, is_distributed
from benchkit_solvers.annealing.job_insertion import anneal_insertions, is_for_insertion
from benchkit_solvers.annealing.list_search import anneal_list
from benchkit_solvers.projects.evolve import evolve
from benchkit_solvers.randomness import seed_kernels
from benchkit_solvers.shops.v_shape import has_common_due_date
from benchkit_solvers.stages import Stage
from benchkit_solvers.structure import ALL_FEATURES

_FEATURES = ALL_FEATURES - {"storage", "allocatable", "synchronizing"}
_HIRING = {"hiring", "hiring-cost", "deadlines"}
_SHARE_WITHOUT_HIRING = 0.4


@solver(features=_FEATURES, version="2")
def anneal(instance: Instance, run: Run) -> None:
    """A constructive schedule and simulated annealing, for nearly every constraint and objective.

    It has no options.

    Raises:
        Unsupported: For a size or a mix of features that docs/solvers.md excludes.

    References:
        Kirkpatrick, Gelatt and Vecchi, "Optimization by simulated annealing", Science 220, 1983

    Example:
        >>> import benchkit
        >>> jobs = benchkit.Jobs(["a", "b", "c"], due=4)
        >>> terms = (benchkit.Term("earliness"), benchkit.Term("tardiness"))
        >>> shop = benchkit.Shop.from_matrix([[3], [1], [2]], jobs=jobs, objective=terms)
        >>> benchkit.run(shop, "anneal", schedules=200)["objective"].item()
        3.0
    """
    seed_kernels(run.seed)
    if has_common_due_date(instance):
        anneal_sides(instance, run)
    elif is_for_insertion(instance):
        anneal_insertions(instance, run)
    elif is_distributed(instance):
        anneal_factories(instance, run)
    elif instance.features & {"blocking", "factories"}:
        raise Unsupported("blocking and factories are taken only in plain shops under the makespan")
    elif _has_setups_of_several_crews(instance.project):
        raise Unsupported("a mode needs a crew for more than one changeover")
    elif _HIRING <= instance.features <= _HIRING | evolve.features - {"makespan"}:
        start = _without_hiring(instance.project, run)
        anneal_list(instance, start.rest(), _clipped(instance.project, start.solution))
    else:
        anneal_list(instance, run)


def _has_setups_of_several_crews(project: Project) -> bool:
    crewed = [bool(r.changeovers and r.changeovers.crew is not None) for r in project.renewables]
    modes = project.demands.mode[np.array(crewed, bool)[project.demands.resource]]
    return len(np.unique(modes)) < len(modes)


def _without_hiring(project: Project, run: Run) -> Stage:
    """`evolve` shortens the project within its own capacities, until it meets the deadline."""
    demands = project.demand_matrix().max(axis=0).tolist()
    renewables = tuple(
        one
        if one.hiring_cost is None
        else replace(one, capacity=max(one.capacity, most), hiring_cost=None)
        for one, most in zip(project.renewables, demands, strict=True)
    )
    plain = replace(project, renewables=renewables, deadline=None, objective=(Term(),))
    stage = Stage(run, _SHARE_WITHOUT_HIRING)

    def stop_at_the_deadline(schedule: object) -> None:
        assert isinstance(schedule, Schedule)
        durations = project.modes.duration[project.mode_offsets[:-1] + schedule.modes]
        if (schedule.starts + durations <= project.windows[1]).all():
            stage.stop()

    stage.on_report = stop_at_the_deadline
    if plain.features <= evolve.features:
        evolve(plain, stage)
    return stage


def _clipped(project: Project, schedule: object) -> Schedule | None:
    """Pulls forward what would end too late, and what precedes it. That overloads, at a cost."""
    if not isinstance(schedule, Schedule):
        return None
    durations = project.modes.duration[project.mode_offsets[:-1] + schedule.modes]
    starts = np.minimum(schedule.starts, project.windows[1] - durations)
    source, target, length = start_arcs(project)
    if "time-lags" not in project.features:
        length = durations[source]
    for _ in starts:
        if (starts[source] + length <= starts[target]).all():
            break
        np.minimum.at(starts, source, starts[target] - length)
    return Schedule(starts, modes=schedule.modes)

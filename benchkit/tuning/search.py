"""Optuna's search on the training part, and then one comparison on the test part.

Each setting has a run folder of its own. The sampler is seeded and no recorded run is made again,
so the same command takes the same path, and goes on where it stopped.
"""

import hashlib
import json
import logging
import statistics
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from benchkit.claims.values import same_value
from benchkit.files import write_file
from benchkit.formats.json.documents import json_text
from benchkit.harness.plan.experiment import Experiment
from benchkit.harness.plan.runs import chosen_entries
from benchkit.harness.plan.solvers import SolverSpec
from benchkit.harness.running import run_experiment
from benchkit.harness.store import journal
from benchkit.library.entry import Entry
from benchkit.library.outputs import document_with, require_replaceable
from benchkit.library.splitting import Split, split, stratified_sample
from benchkit.model.errors import BenchkitError, InputError
from benchkit.progress import progress_bar
from benchkit.tuning.space import Dimension

FORMAT_VERSION = 1
NO_SCHEDULE_PERCENT = 1_000
"""What a run without a feasible schedule counts as. No deviation counts for more."""

Runs = list[dict[str, Any]]

_SEEDS_TRIED = 50
_MARK = "tuned-on.txt"
_log = logging.getLogger("benchkit")


class Search(NamedTuple):
    """How many settings to try, and how to split the instances."""

    space: list[Dimension]
    trials: int
    test_share: float
    seed: int


def tune(experiment: Experiment, search: Search, folder: Path) -> dict[str, Any]:
    """Writes `tuning.json` and the run folder `test`, and gives the former's content."""
    if len(experiment.solvers) != 1 or len(experiment.budgets) != 1 or search.trials < 1:
        raise InputError("tuning takes one solver, one budget, and at least one trial")
    require_replaceable(folder / "tuning.json", document_with("solver"))
    parts, seed = _parts(experiment, search, folder)
    study = _study(seed)
    (solver,) = experiment.solvers

    def training_runs(options: Mapping[str, object]) -> Runs:
        name = hashlib.sha256(json.dumps(options, sort_keys=True).encode()).hexdigest()[:12]
        return _runs(experiment, [_with(solver, options)], parts.train, folder / "training" / name)

    trials: list[dict[str, Any]] = []
    references: dict[str, float] = {}
    with progress_bar("tuning", search.trials) as advance:
        for _ in range(search.trials):
            trial = study.ask()
            options = {dimension.option: dimension.suggested(trial) for dimension in search.space}
            runs = training_runs(options)
            if not trials:  # only now, so that an unknown option is refused before any run
                trials.append(_trial({}, training_runs({}), references))
            trials.append(_trial(options, runs, references))
            study.tell(trial, trials[-1]["score"])
            advance(1)
    if not references:
        raise BenchkitError(f"no setting gave a schedule; the runs are in {folder / 'training'}")
    best = best_trial(trials)
    finalists = [solver, _with(solver, best["options"])][: 1 + bool(best["options"])]
    _runs(experiment, finalists, parts.test, folder / "test")
    document = {
        "format_version": FORMAT_VERSION,
        "solver": solver.name or solver.target.location,
        "best": {**solver.options, **best["options"]},
        "seed": seed,
        "train": [entry.id for entry in parts.train],
        "test": [entry.id for entry in parts.test],
        "trials": trials,
    }
    write_file(folder / "tuning.json", json_text(document))
    return document


def best_trial(trials: list[dict[str, Any]]) -> dict[str, Any]:
    """The first trial with the fewest failures, and then the lowest score."""
    return min(trials, key=lambda trial: (trial.get("failures", 0), trial["score"]))


def _parts(experiment: Experiment, search: Search, folder: Path) -> tuple[Split, int]:
    """The split and its seed. If a seed leaves a part empty, the next one is tried."""
    entries = chosen_entries(experiment)
    for seed in range(search.seed, search.seed + _SEEDS_TRIED):
        if all(parts := split(entries, search.test_share, seed)):
            break
    marks = {path.read_bytes() for path in folder.glob(f"training/*/{_MARK}")}
    if marks:  # Earlier versions split the selection itself. Such a search must be able to go on.
        earlier = Split.of(entries, stratified_sample(entries, search.test_share, search.seed))
        is_earlier = _mark(experiment, earlier.train) in marks
        if is_earlier and earlier != parts:
            _log.warning("%s keeps its earlier split, which differs from :train and :test", folder)
            return earlier, search.seed
    if not all(parts):
        count = len({entry.short_digest for entry in entries})
        raise InputError(f"{count} distinct instances are too few to split at {search.test_share}")
    if seed != search.seed:
        cause = f"the seed {search.seed} puts all selected instances in one part"
        _log.warning("%s, so %d is used; `:test,seed=%d` gives its test part", cause, seed, seed)
    return parts, seed


def _mark(experiment: Experiment, entries: list[Entry]) -> bytes:
    settings = (sorted(entry.short_digest for entry in entries), *experiment.budgets)
    return hashlib.sha256(repr((settings, list(experiment.seeds))).encode()).hexdigest().encode()


def _trial(
    options: Mapping[str, object], runs: Runs, references: dict[str, float]
) -> dict[str, Any]:
    failures = sum(run["objective"] is None for run in runs)
    return {"options": options, "score": _score(runs, references), "failures": failures}


def _study(seed: int) -> Any:
    try:
        import optuna
    except ImportError:
        raise BenchkitError("tuning needs Optuna: pip install optuna") from None
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    return optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed % 2**32))


def _with(solver: SolverSpec, options: Mapping[str, object]) -> SolverSpec:
    return solver._replace(options={**solver.options, **options})


def _runs(
    experiment: Experiment, solvers: list[SolverSpec], entries: list[Entry], folder: Path
) -> Runs:
    """A folder may hold runs of an earlier command with other instances, seeds or limits."""
    experiment = replace(experiment, solvers=solvers, where=())
    wanted = _mark(experiment, entries)
    mark = folder / _MARK
    if (folder / journal.NAME).exists() and mark.exists() and mark.read_bytes() != wanted:
        raise InputError("holds a tuning on other instances or limits; choose another", str(folder))
    write_file(mark, wanted)  # before the runs, which may be interrupted
    runs: Runs = run_experiment(experiment, folder, entries).runs.to_pylist()
    return runs


def _score(runs: Runs, references: dict[str, float]) -> float:
    """The mean percentage above the best known value, or else above the first that was found."""
    deviations = []
    for run in runs:
        deviation = NO_SCHEDULE_PERCENT
        if run["objective"] is not None:
            known = run["objective"] if run["best_known"] is None else run["best_known"]
            reference = references.setdefault(run["digest"], known)
            excess = (run["objective"] - reference) * (1 if run["sense"] == "min" else -1)
            excess *= not same_value(run["objective"], reference)
            deviation = min(100 * excess / max(abs(reference), 1), NO_SCHEDULE_PERCENT)
        deviations.append(deviation)
    return statistics.fmean(deviations)

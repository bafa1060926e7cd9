"""benchkit run, reproduce, tune and solvers"""

from pathlib import Path
from typing import Annotated, Any

from benchkit.api import reproduce as reproducing
from benchkit.api import solvers as solver_api
from benchkit.api import tune as tuning
from benchkit.api.run import make_runs
from benchkit.api.solvers import FEATURES
from benchkit.api.tune import TEST_SHARE
from benchkit.cli import options
from benchkit.cli.options import argument, option, output_option
from benchkit.cli.output import call, conclude, echo, print_json, print_line
from benchkit.interrupts import resumable
from benchkit.model.errors import InputError
from benchkit.report.tables import Table


def run(
    selectors: Annotated[
        list[str], argument("Instances, or an experiment's TOML file.", metavar="SELECTOR...")
    ],
    output: Annotated[
        Path | None, output_option("The run folder. Runs already in it are not made again.")
    ] = None,
    solvers: Annotated[
        list[str] | None,
        option(
            "NAME or NAME:key=value,..., file.py:function or a manifest. Default: auto.",
            "--solver",
            "-s",
        ),
    ] = None,
    time_limit: Annotated[
        str | None,
        option(
            "Seconds, a formula such as 'n*m/2*0.06', or none."
            " Default: 60, or none with --schedules or --cpu-limit."
        ),
    ] = None,
    cpu_limit: Annotated[
        str | None, option("CPU seconds of a run's whole process tree, or a formula.")
    ] = None,
    schedules: Annotated[
        int | None, option("The number of schedules that a solver may generate.")
    ] = None,
    memory_limit: Annotated[
        str | None, option("For a run's whole process tree, such as 2GB.")
    ] = None,
    threads: Annotated[int | None, option("Threads that a solver may use. Default: 1.")] = None,
    seeds: Annotated[int | None, option("Runs for each instance and solver. Default: 1.")] = None,
    jobs: Annotated[
        int | None, option("Runs at a time. Default: cores over threads.", "--jobs", "-j")
    ] = None,
    cluster: options.Cluster = None,
    rerun: options.Rerun = None,
    debug: Annotated[
        bool,
        option(
            "Run one solver in the foreground, up to its first failure. breakpoint() works;"
            " no limit is enforced, and nothing is stored.",
            "--debug",
        ),
    ] = False,
    where: options.Where = None,
    reference: options.Reference = None,
    format: options.InputFormat = None,
    variant: options.Variant = None,
) -> None:
    """Run solvers on instances, check every schedule, and write the comparison."""
    flags: dict[str, Any] = locals() | {"solvers": solvers or (), "echo": echo, "needs_runs": False}
    instances = flags.pop("selectors")
    if debug:
        runs = make_runs(instances, **flags).to_pylist()
        conclude(all(run["status"] != "invalid" and run["ended_by"] == "solver" for run in runs))
    elif output is None:
        raise InputError("name the run folder, with -o DIR")
    else:
        with resumable():
            make_runs(instances, **flags)


def reproduce(
    table: Annotated[
        str | None, argument("Without it, they are listed.", metavar="[TABLE|FILE.toml]")
    ] = None,
    output: Annotated[
        Path | None, output_option("For the runs and the page. Default: in the local store.")
    ] = None,
    quick: Annotated[bool, option("Run the table's stated subset.", "--quick")] = False,
    solvers: Annotated[
        list[str] | None, option("Rank this solver among the printed methods.", "--solver", "-s")
    ] = None,
    cpu_limit: Annotated[
        float | None, option("Cut the table's time limits to so much CPU time.", metavar="SECONDS")
    ] = None,
    record: Annotated[
        bool, option("Measure the spreads anew; keep all beside the table.", "--record")
    ] = False,
    jobs: Annotated[int | None, option("Runs at a time.", "--jobs", "-j", min=1)] = None,
    cluster: options.Cluster = None,
    rerun: options.Rerun = None,
    as_json: options.AsJson = False,
) -> None:
    """Run a published table again, and show printed beside measured."""
    if table is not None:
        with resumable():
            conclude(not reproducing.is_negative(call(reproducing.reproduce, locals())))
    elif solvers or record:
        raise InputError("name a table; `benchkit reproduce` lists them")
    elif as_json:
        print_json(reproducing.list_tables())
    else:
        rows = [[one["name"], one["title"], one["cost"]] for one in reproducing.list_tables()]
        echo(Table("", ["table", "", "cost on two cores"], rows, labels=3))


def tune(
    selectors: options.Selectors,
    solver: Annotated[str, option("With any options that stay fixed.", "--solver", "-s")],
    space: Annotated[
        list[str], option("Or KEY=LOW..HIGH:log, or KEY=ONE,OTHER.", metavar="KEY=LOW..HIGH")
    ],
    output: Annotated[Path, output_option("A folder. The search resumes.")],
    trials: Annotated[int, option("How many settings to try.", min=1)] = 30,
    test_share: Annotated[float, option("Of the instances, kept back.")] = TEST_SHARE,
    seed: Annotated[int, option("Of the split and of the search.")] = 0,
    time_limit: Annotated[str | None, option("As for run.")] = None,
    cpu_limit: Annotated[str | None, option("As for run.")] = None,
    schedules: Annotated[int | None, option("As for run.")] = None,
    seeds: Annotated[int | None, option("Runs for each instance and setting.")] = None,
    jobs: Annotated[int | None, option("Runs at a time.", "--jobs", "-j")] = None,
    where: options.Where = None,
    format: options.InputFormat = None,
    variant: options.Variant = None,
    as_json: options.AsJson = False,
) -> None:
    """Search a solver's options on training instances, and report on test instances."""
    with resumable():
        call(tuning.tune, locals(), selectors)


def solvers(
    specs: Annotated[
        list[str] | None, argument("Default: all that are installed.", metavar="[SOLVER]...")
    ] = None,
    test: Annotated[bool, option("Run the conformance test on the solvers.", "--test")] = False,
    new: Annotated[
        str | None, option("Write a working solver to start from, with its test.", metavar="NAME")
    ] = None,
    manifest: Annotated[
        bool, option("With --new: for a program in any language.", "--manifest")
    ] = False,
    as_json: options.AsJson = False,
) -> None:
    """Show solvers with their features and options, test that one conforms, or start a new one."""
    if new is not None:
        if specs or test:
            raise InputError("--new takes one name, and no other solver or --test")
        solver_api.new(new, manifest=manifest, echo=echo)
        return
    if manifest:
        raise InputError("--manifest goes with --new NAME")
    if test:
        if not specs:
            raise InputError("name the solver to test")
        _test_solvers(specs, as_json)
        return
    found = call(solver_api.describe, locals(), *specs or ())
    for solver in () if as_json else found:
        _print_solver(solver)
    conclude(not specs or not any("error" in solver for solver in found))


def _print_solver(solver: dict[str, Any]) -> None:
    about = solver.get("summary") or solver.get("error") or "no description"
    print_line(f"{solver['name']}: {about}")
    if "error" not in solver:
        features = ["all"] if len(solver["features"]) == len(FEATURES) else solver["features"]
        for key, words in (
            ("version", [solver["version"]]),
            ("features", features),
            ("options", solver["options"]),
        ):
            if any(words):
                print_line(f"    {key:<10}{', '.join(words)}")


def _test_solvers(specs: list[str], as_json: bool) -> None:
    results = [result for spec in specs for result in solver_api.test(spec)]
    if as_json:
        print_json(results)
    for result in () if as_json else results:
        parts = filter(None, [result["solver"], result["test"], result["detail"]])
        print_line(f"{result['outcome']:<6}{': '.join(parts)}")
    conclude(all(result["outcome"] != "FAIL" for result in results))

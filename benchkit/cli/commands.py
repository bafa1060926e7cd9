"""The commands, in the groups and with the examples that the help shows.

A command's module is imported only when the command is asked for.
"""

from typing import NamedTuple


class Command(NamedTuple):
    """`target` is `module:name` in this package: a function, or a `typer.Typer` of several."""

    name: str
    target: str
    summary: str
    example: str


GROUPS: dict[str, tuple[Command, ...]] = {
    "Instances": (
        Command(
            "list",
            "instances:list_instances",
            "List the library's sets, or the instances of one.",
            "list psplib/j30 --where RS=0.2",
        ),
        Command(
            "show",
            "instances:show",
            "Show an instance's size, features and bounds.",
            "show taillard/flowshop/ta001",
        ),
        Command("fetch", "instances:fetch", "Download, verify and store sets.", "fetch psplib/j30"),
        Command(
            "convert",
            "instances:convert",
            "Write instances in another format.",
            "convert psplib/j30/j301_1 --to patterson -o j301_1.rcp",
        ),
        Command(
            "collection",
            "collection:app",
            "Pack your instances, or add someone's.",
            "collection pack my-family --name mine -o mine.zip",
        ),
        Command(
            "generate",
            "generate:generate",
            "Generate a family of instances from a seed.",
            "generate j30 --count 2 --seed 7 -o my-family",
        ),
    ),
    "Schedules": (
        Command(
            "check",
            "check:check",
            "Check a schedule, and compute its objective.",
            "check psplib/j30/j301_1 mine.csv --gantt chart.html",
        ),
        Command(
            "validate",
            "check:validate",
            "Check a whole submission, and its claims.",
            "validate submission.zip --set psplib/j120 -o verdict.html",
        ),
        Command(
            "simulate",
            "simulate:simulate",
            "Carry out a schedule under random durations.",
            "simulate psplib/j30/j301_1 mine.csv --distribution exponential",
        ),
    ),
    "Experiments": (
        Command(
            "solvers",
            "run:solvers",
            "List solvers, test one, or start a new one.",
            "solvers --new mine",
        ),
        Command(
            "run",
            "run:run",
            "Run solvers under limits, and check each result.",
            "run psplib/j30 -s evolve -s genetic --schedules 1000 -o out",
        ),
        Command(
            "report",
            "report:report",
            "Compare results, as a page or as tables.",
            "report out --format latex -o tables.tex",
        ),
        Command(
            "reproduce", "run:reproduce", "Run a published table again.", "reproduce taillard-neh"
        ),
        Command(
            "tune",
            "run:tune",
            "Search a solver's options, and test the best.",
            "tune psplib/j60 -s genetic --space population=10..200 --schedules 1000 -o tuned",
        ),
        Command("cite", "report:cite", "Give BibTeX for what a run folder used.", "cite out"),
    ),
    "Bounds and records": (
        Command(
            "best",
            "instances:best",
            "Write the best checked schedule of an instance.",
            "best psplib/j30/j301_1 -o best.json",
        ),
        Command(
            "site",
            "report:site",
            "Write pages of instances, bounds and schedules.",
            "site out --set psplib/j30 -o pages",
        ),
        Command("bounds", "bounds:app", "Audit bounds, and add your own.", "bounds audit vrf"),
        Command(
            "certificate",
            "certificate:app",
            "Audit, find, add and export certificates.",
            "certificate audit psplib/j30",
        ),
    ),
}

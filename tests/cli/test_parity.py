"""Each command has a Python function with the same options."""

import inspect
from operator import attrgetter

import pytest
from typer.main import get_command

import benchkit
from benchkit.cli.main import build_app

PRINTING = {"as_json", "echo", "on_error"}

# The functions of the commands whose name differs, or that do several things.
FUNCTIONS = {
    "list": "list_instances",
    "generate": "write_family",
    "check": "check_file",
    "report": "compare",
    "best": "best_schedule",
    "site": "write_site",
    "solvers": "solvers.describe solvers.test solvers.new",
    "bounds list": "bounds.tables",
    "collection list": "collection.available",
}
# Flags that reach a parameter of another name. All others are passed on by their names.
RENAMED = {
    "list": {"only_open": "status", "only_closed": "status"},
    "generate": {"output": "folder", "jobs": "worker_processes", "compare": "compare_with"},
    "simulate": {"schedule": "solution"},
    "run": {"selectors": "instances"},
    "tune": {"selectors": "selector"},
    "site": {"folders": "runs", "sets": "selectors"},
    "solvers": {"test": "solver", "new": "name"},
}


def commands():
    for name, command in get_command(build_app()).commands.items():
        for action, inner in getattr(command, "commands", {"": command}).items():
            yield f"{name} {action}".strip(), inner


def parameters_of(command):
    """`(file, *more)` is how a function asks for at least one of `files`."""
    found = {}
    for name in FUNCTIONS.get(command, command.replace(" ", ".")).split():
        own = dict(inspect.signature(attrgetter(name)(benchkit)).parameters)
        if more := own.pop("more", None):
            first = next(iter(own))
            del own[first]
            own[f"{first}s"] = more
        found |= own
    return found


COMMANDS = dict(commands())


@pytest.mark.parametrize("name", COMMANDS)
def test_flags_and_parameters_are_the_same(name):
    """Flags are passed on by name, so a flag without a parameter would be ignored."""
    flags = {RENAMED.get(name, {}).get(flag.name, flag.name) for flag in COMMANDS[name].params}
    assert flags - PRINTING == parameters_of(name).keys() - PRINTING


@pytest.mark.parametrize("name", COMMANDS)
def test_defaults_are_the_same(name):
    """A default that is stated twice must not drift."""
    parameters = parameters_of(name)
    for flag in COMMANDS[name].params:
        parameter = parameters.get(flag.name)
        if parameter and flag.default is not None and parameter.default is not parameter.empty:
            assert str(flag.default) == str(parameter.default), flag.name

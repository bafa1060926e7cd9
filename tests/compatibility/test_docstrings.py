"""The docstrings of the public names are the reference, so their examples must run."""

import doctest
import inspect
from operator import attrgetter
from typing import is_typeddict

import pytest

import benchkit
from tests.support.build import nested_names

CALLABLES = [
    name
    for name in benchkit.__all__
    if inspect.isclass(getattr(benchkit, name)) or inspect.isfunction(getattr(benchkit, name))
    if not is_typeddict(getattr(benchkit, name))  # these only list the keys of a result
]
MADE_BY_BENCHKIT = {"BenchkitError", "Unsupported", "Run", "BestKnown", "Bound", "Comparison"}
NAMESPACES = [name for name in benchkit.__all__ if inspect.ismodule(getattr(benchkit, name))]


@pytest.mark.parametrize("name", CALLABLES + NAMESPACES)
def test_each_public_name_has_an_example_that_runs(name, tmp_path, monkeypatch, empty_store):
    """An example that has gone stale is worse than none."""
    monkeypatch.chdir(tmp_path)
    finder = doctest.DocTestFinder()
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
    for examples in finder.find(getattr(benchkit, name), name, globs={"benchkit": benchkit}):
        runner.run(examples)
    assert runner.tries > 0
    assert runner.failures == 0


@pytest.mark.parametrize("name", sorted({*CALLABLES, *nested_names()} - MADE_BY_BENCHKIT))
def test_each_parameter_is_described(name):
    """A parameter that is added later must not go without a word."""
    public = attrgetter(name)(benchkit)
    described = inspect.getdoc(public)
    assert [p for p in inspect.signature(public).parameters if f"{p}:" not in described] == []

"""Splitting instances, and searching options on one part only."""

import json
import shutil
from collections import Counter

import pandas as pd
import pytest

import benchkit
from benchkit import InputError
from benchkit.formats.json.documents import read_json
from benchkit.library.selection import select
from benchkit.library.splitting import split
from benchkit.tuning.search import best_trial
from benchkit.tuning.space import parse_space
from tests.support.build import benchkit_command

LATE = """
import benchkit

def solve(shop, delay: int = 9, order: str = "up"):
    jobs = benchkit.Permutation(range(len(shop.jobs)))
    starts = benchkit.check_schedule(shop, jobs).schedule.starts
    return starts + 100 * abs(delay - 3) + 50 * (order == "up")
"""


def ids(entries):
    return [entry.id for entry in entries]


def test_a_split_is_stratified_seeded_and_free_of_the_order():
    """With all the large instances in one part, the test would measure another problem."""
    entries = select("taillard/flowshop")
    parts = split(entries, 0.3, seed=1)
    assert sorted(ids(parts.train) + ids(parts.test)) == ids(entries)
    assert set(Counter((e.summary.n, e.summary.m) for e in parts.test).values()) == {3}
    assert sorted(ids(split(entries[::-1], 0.3, seed=1).test)) == ids(parts.test)
    assert ids(split(entries, 0.3, seed=2).test) != ids(parts.test)
    assert ids(select("taillard/flowshop:test,share=0.3,seed=1")) == ids(parts.test)


def test_a_problem_under_two_names_is_in_one_part(tmp_path):
    """Some public sets repeat instances, which would leak from training into the test."""
    for number in range(8):
        shop = benchkit.Shop.from_matrix([[number + 1, 2], [3, 4]])
        benchkit.write_instance(shop, tmp_path / f"a{number}.json")
        shutil.copy(tmp_path / f"a{number}.json", tmp_path / f"b{number}.json")
    train, test = ({e.short_digest for e in select(f"{tmp_path}:{p}")} for p in ("train", "test"))
    assert (len(train | test), train & test) == (8, set())


def test_the_part_of_an_instance_does_not_depend_on_the_selection(tmp_path):
    """Training on a sample used instances that are in the test part of the whole set."""
    for number in range(12):
        shop = benchkit.Shop.from_matrix([[number + 1, 2], [3, 4]])
        benchkit.write_instance(shop, tmp_path / f"own{number}.json")
    benchkit.write_instance(benchkit.load("taillard/flowshop/ta007"), tmp_path / "copy.json")
    entries = select(["taillard/flowshop/ta0[01]?", tmp_path])
    for seed in range(3):
        tested = {entry.short_digest for entry in split(entries, seed=seed).test}
        for entry in entries:
            assert bool(split([entry], seed=seed).test) == (entry.short_digest in tested)


def test_a_setting_that_fails_more_often_is_not_the_best():
    """The score caps a deviation, so a failure can cost less than it gains elsewhere."""
    trials = [{"score": 900, "failures": 0}, {"score": 500, "failures": 1}]
    assert best_trial(trials) is trials[0]


@pytest.mark.parametrize("text", ["a", "a=1", "a=2..1", "a=0..5:log", "a=1..x", "a=1..inf", "=1,2"])
def test_a_space_that_means_nothing_is_refused(text):
    """Hours would be spent on a search that was not meant."""
    with pytest.raises(InputError):
        parse_space([text])


def test_the_search_finds_the_best_options_and_sees_no_test_instance(tmp_path):
    """A test figure is fair only if no trial ran on its instances."""
    (tmp_path / "late.py").write_text(LATE)
    command = ["tune", "taillard/flowshop/ta00[1-4]", "-s", "late.py:solve", "-o", "out", "-j", "1"]
    command += ["--space", "delay=2..4", "--space", "order=up,down", "--trials", "8"]
    done = benchkit_command(*command, cwd=tmp_path)
    result = read_json(tmp_path / "out/tuning.json", "tuning")
    assert result["best"] == {"delay": 3, "order": "down"}
    assert "delay=3,order=down" in done.stdout
    assert "These runs show no winner" in done.stdout
    trained = pd.concat(map(pd.read_parquet, tmp_path.glob("out/training/*/runs.parquet")))
    tested = pd.read_parquet(tmp_path / "out/test/runs.parquet")
    assert (set(trained["instance"]), set(tested["instance"])) == (
        set(result["train"]),
        set(result["test"]),
    )
    assert not set(result["train"]) & set(result["test"])
    assert tested.groupby("solver")["objective"].mean().diff().abs().max() == 650
    assert json.loads(benchkit_command(*command, "--json", cwd=tmp_path).stdout) == result
    other = benchkit_command(*command, "--schedules", "5", cwd=tmp_path, status=2)
    assert "other instances or limits" in other.stderr

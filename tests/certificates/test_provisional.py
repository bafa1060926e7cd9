"""How good a best known value is, and what it means to beat it."""

import json
from pathlib import Path

import pytest

import benchkit
from benchkit import Shop
from benchkit.files import bundled
from benchkit.library.certificates import shelf
from benchkit.library.certificates.effort import SUFFIX, read_efforts
from benchkit.library.certificates.lines import Credit, Line, parse_lines
from tests.support.build import benchkit_command

GIVEN = """
import time, benchkit

def solve(shop, run):
    while run.remaining:
        pass
    return benchkit.Permutation(range(len(shop.jobs)))
"""


@pytest.fixture
def searched(mine):
    """The table has `a` and `b`. For `c`, only our own schedule of 11 is known; 10 is optimal."""
    Path("given.py").write_text(GIVEN)
    return benchkit.certificate.campaign("mine", solvers=f"{Path.cwd()}/given.py:solve", each=0.1)


def test_our_own_value_with_no_table_is_provisional(searched):
    """Beating a first schedule was once announced as a record."""
    assert (searched["tries"], searched["left"]) == (1, 0)
    rows = json.loads(benchkit_command("list", "mine", "--json").stdout)
    assert [row["upper_bound_provisional"] for row in rows] == [False, False, True]
    assert rows[2]["search_cpu_seconds"] >= 0.1
    assert "provisional (0." in benchkit_command("show", "mine/small/c").stdout
    Path("b.txt").write_text("order: 2 3 1")
    Path("c.txt").write_text("order: 2 1")
    better, weak = (benchkit.validate(f"{name}.txt", "mine") for name in "bc")
    assert (better["better"], better["records"]) == (1, 1)
    assert (weak["better"], weak["records"]) == (1, 0)
    assert weak["schedules"][0]["best_known_caveat"] == "a provisional value"
    benchkit.certificate.merge("c.txt", sets="mine")
    assert not benchkit.best_known("mine/small/c").is_provisional  # it meets the computed bound
    assert benchkit.certificate.records("mine/small/c") == []


def test_the_time_spent_travels_with_the_certificates(searched, empty_store):
    """A campaign on another machine must not repeat it, and merging twice must not double it."""
    for _ in range(2):
        benchkit.certificate.merge(shelf.own_shelf(), output="copy")
    name = f"mine/small{SUFFIX}"
    assert read_efforts(Path("copy", name)) == read_efforts(shelf.own_shelf() / name) != {}
    (empty_store / "campaign/tries.tsv").unlink()
    tries = [
        benchkit.certificate.campaign("mine", solvers="given.py:solve", each=seconds)["tries"]
        for seconds in (0.05, 0.1, 0.12)
    ]
    assert tries == [0, 0, 1]
    assert benchkit.best_known("mine/small/c").cpu_seconds >= 0.22


def test_an_old_table_gives_no_record():
    """The common due dates have been improved many times since 1998."""
    (found,) = benchkit.certificate.records("orlib/sch1000/sch1000_1_h0.2")
    assert (found["is_record"], found["verdict"]) == (False, "better than the table of 1998")
    known = benchkit.best_known(found["id"])
    assert (known.is_provisional, known.caveat) == (True, "the table of 1998")


def test_beating_an_old_reference_is_no_record(tmp_path):
    """ta051 stood at 3875 in 1993, and the library's schedule is worse than today's value."""
    name = "taillard/flowshop/ta051"
    assert benchkit.best_known(name, reference="1999").caveat == "the chosen reference"
    assert benchkit.best_known("taillard/flowshop/ta001", reference="1999").caveat == ""


@pytest.mark.parametrize(
    ("spec", "name"),
    [
        ("/home/ann/my work/ga.py:solve", "ga.py:solve"),
        ("C:\\Users\\ann\\ga.py:solve:net=D:\\nets\\a.onnx,p=1/2", "ga.py:solve:net=a.onnx,p=1/2"),
        ("../solvers/ga.toml", "ga.toml"),
        ("tabu:tenure=9", "tabu:tenure=9"),
    ],
)
def test_a_certificate_names_no_folder(spec, name):
    """Certificates are published, and a path tells who made them and where."""
    text = Line("0" * 16, "bound", 5, Credit(spec)).text()
    assert text.split("\t")[3] == name
    (line,) = parse_lines(f"# benchkit certificates, version 1\n{text}", "test")
    assert line.credit.solver == name


def test_no_bundled_certificate_has_a_path():
    """Reading hides it, so the files themselves are searched."""
    for path in bundled("instances", "certificates").rglob("*.tsv"):
        solvers = {row.split("\t")[3] for row in path.read_text().splitlines()[2:]}
        assert not any("/" in solver for solver in solvers), path


def test_a_certificate_in_json_names_no_folder(tmp_path, empty_store):
    """An instance in a local file has its path as its id."""
    benchkit.write_instance(Shop.from_matrix([[4, 3], [3, 4]]), tmp_path / "own.json")
    (tmp_path / "own.txt").write_text("order: 2 1")
    arguments = (tmp_path / "own.txt", "--set", tmp_path / "own.json", "-o", tmp_path / "out")
    benchkit_command("validate", *arguments)
    (certificate,) = (tmp_path / "out/certificates").iterdir()
    assert tmp_path.name not in certificate.read_text() + certificate.name

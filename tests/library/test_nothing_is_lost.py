"""Commands keep a user's files, and the store survives kills and damage."""

import gzip
import io
import os
import subprocess
import sys
import tarfile
import threading
import zipfile
from pathlib import Path

import pytest

import benchkit
from benchkit import InputError
from benchkit.formats.text import archives
from benchkit.library import collections
from benchkit.library.catalog import embedded, instance_sets
from benchkit.library.store import database
from tests.support.build import benchkit_command

SHOP = "taillard/flowshop/ta001"
TABLE = f"""
title = "Ours"
citation = "Our own paper"
rows = [{{ label = "NEH", printed = 1286, measure = "objective", tolerance = 0, reason = "Same." }}]
experiments.first = {{ instances = "{SHOP}", solvers = ["neh"] }}
"""
RECIPE = 'generator = "taillard"\ncount = 1\nparameters = { jobs = 3, machines = 2 }'


@pytest.fixture
def store(tmp_path, monkeypatch):
    monkeypatch.setenv("BENCHKIT_HOME", str(tmp_path / "store"))
    monkeypatch.chdir(tmp_path)
    return tmp_path / "store"


def own_file(path):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("my own work")
    return path


@pytest.mark.parametrize(
    ("command", "name"),
    [
        (f"run {SHOP} -s neh -o out", "journal.jsonl"),
        (f"run {SHOP} -s neh -o out", "environment.json"),
        (f"run {SHOP} -s neh -o out", "report.html"),
        ("report t.csv --format latex -o out", "report.tex"),
        ("report t.csv --format csv --charts out", "means.pdf"),
        ("reproduce own.toml -o out", "reproduction.md"),
        ("reproduce own.toml -s neh -o out", "ranking.csv"),
        (f"convert {SHOP} -o out", "ta001.json"),
        ("generate recipe.toml -o out", "family.json"),
        (f"validate ta001.txt --set {SHOP} -o out", "validation.parquet"),
        ("tune taillard/flowshop -s neh --space k=1,2 -o out", "tuning.json"),
    ],
)
def test_a_command_replaces_no_file_that_it_did_not_write(store, command, name):
    """The names within a folder are the command's choice, so a user cannot foresee a clash."""
    Path("t.csv").write_text("instance,objective\nx,5\n")
    Path("own.toml").write_text(TABLE)
    Path("recipe.toml").write_text(RECIPE)
    Path("ta001.txt").write_text("order: " + " ".join(map(str, range(1, 21))))
    path = own_file(Path("out", name))
    assert name in benchkit_command(*command.split(), status=2).stderr
    assert path.read_text() == "my own work"


def test_convert_replaces_its_own_output_but_never_its_input(store):
    """An instance file has no mark of who wrote it."""
    benchkit_command("convert", SHOP, "--variant", "no-wait", "-o", "out/")
    benchkit_command("convert", SHOP, "-o", "out/")
    assert os.listdir("out") == ["ta001.json"]
    before = Path("out/ta001.json").read_text()
    for output in ("out/", "out/ta001.json"):
        done = benchkit_command(
            "convert", "out/ta001.json", "--variant", "blocking", "-o", output, status=2
        )
        assert "input; choose another" in done.stderr
    assert Path("out/ta001.json").read_text() == before


def test_a_site_is_rewritten_around_its_authors_files(store):
    """Pages and schedules that are no longer wanted go, and nothing else."""
    site = Path("site")
    benchkit.write_site(site, "taillard/openshop/tai4_4_1")
    earlier = {*site.glob("set-*"), *site.glob("instances/*/*"), *site.glob("schedules/*/*")}
    names = ["set-up.html", "report.html", "leaderboard.html", "schedules/ab/paper.json"]
    own = [own_file(site / name) for name in names]
    benchkit.write_site(site, SHOP)
    assert len(earlier) >= 2 and not any(path.exists() for path in earlier)
    assert {path.read_text() for path in own} == {"my own work"}
    own_file(site / "open.html")
    with pytest.raises(InputError, match=r"open\.html"):
        benchkit.write_site(site, SHOP)
    assert len(list(site.glob("instances/*/*"))) == 1


def packed(count, name="mine"):
    folder = Path(f"{name}{count}")
    for number in range(count):
        shop = benchkit.Shop.from_matrix([[number + 1, 2], [3, 4]])
        benchkit.write_instance(shop, folder / f"s{number}.json")
    (folder / "bounds.csv").write_text("instance,upper_bound\ns0,9\n")
    benchkit.collection.pack(folder, f"{name}/set", f"{folder}.zip", citation="Us", licence="MIT")
    return f"{folder}.zip"


def sizes():
    return {one["name"]: one["instances"] for one in benchkit.collection.available()}


KILLED_AFTER_RENAMES = """
import os, pathlib, sys, benchkit
rename, left = pathlib.Path.rename, [int(sys.argv[1])]
def renaming(*arguments):
    rename(*arguments)
    left[0] -= 1
    left[0] or os._exit(9)
pathlib.Path.rename = renaming
benchkit.collection.add(sys.argv[2], replace=True)
"""


@pytest.mark.parametrize(("renames", "size"), [(1, 1), (2, 2), (3, 2)])
def test_a_killed_replacement_leaves_one_whole_collection(store, renames, size):
    """A folder cannot be replaced in one step, and a kill between the two lost both versions."""
    benchkit.collection.add(packed(1))
    command = [sys.executable, "-c", KILLED_AFTER_RENAMES, str(renames), packed(2)]
    assert subprocess.run(command, check=False).returncode == 9
    assert len(benchkit.list_instances("mine")) == size
    benchkit.collection.add(packed(1, "other"))
    assert sizes() == {"mine": size, "other": 1}
    assert sorted(os.listdir(store / "collections")) == ["mine", "other"]


def test_a_second_add_waits_and_does_not_replace_the_first(store, monkeypatch):
    """Both found the name free, and the slower one silently took the place of the other."""
    first, second = packed(1), packed(2)
    errors = []

    def add_second():
        try:
            benchkit.collection.add(second)
        except InputError as error:
            errors.append(str(error))

    thread = threading.Thread(target=add_second)

    def verify_slowly(home):
        if thread.ident is None:
            thread.start()
            thread.join(0.5)

    monkeypatch.setattr(collections, "_verify", verify_slowly)
    benchkit.collection.add(first)
    thread.join()
    assert sizes() == {"mine": 1}
    assert "another collection is called mine" in errors[0]


def archive_of(kind, files):
    content = io.BytesIO()
    if kind == "zip":
        with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, data in files.items():
                archive.writestr(name, data)
        return content.getvalue()
    with tarfile.open(fileobj=content, mode="w") as archive:
        for name, data in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
    return gzip.compress(content.getvalue())


@pytest.mark.parametrize("kind", ["zip", "tgz"])
def test_an_oversized_archive_is_refused_before_its_first_file(kind, monkeypatch):
    """Each file is within the limit, so the memory filled up before the sum was noticed."""
    monkeypatch.setattr(archives, "_ANY_RATIO_BYTES", 2**20)
    data = archive_of(kind, {f"{number}.json": bytes(2**19) for number in range(8)})
    with pytest.raises(InputError, match="unpacks to more than"):
        next(archives.members(data, "big", lambda _: True))


@pytest.mark.parametrize(
    ("file", "remedy"),
    [
        ("own-bounds/ours.json", "bounds remove ours"),
        ("collections/mine/bounds/set.json", "collection add --replace"),
        ("collections/mine/instances/set/s0.json", "collection add --replace"),
        ("collections/mine/collection.json", "collection add --replace"),
    ],
)
def test_a_damaged_file_affects_only_what_it_holds(store, caplog, file, remedy):
    """One damaged table of bounds used to stop every command on every instance."""
    benchkit.collection.add(pack := packed(2))
    Path("ours.csv").write_text(f"instance,upper_bound\n{SHOP},1286\n")
    benchkit.bounds.add("ours.csv")
    (store / file).write_text("{ broken")
    embedded.embedded_instance.cache_clear()
    assert benchkit.list_instances(SHOP)["upper_bound"].tolist() == [1278]
    if not file.endswith("collection.json"):
        assert len(benchkit.list_instances("mine/set/s1")) == 1
    said = ""
    try:
        benchkit.list_instances("mine/set/s0")
    except InputError as error:
        said = str(error)
    assert remedy in said + caplog.text
    benchkit.collection.add(pack, replace=True)
    benchkit.bounds.add("ours.csv", replace=True)
    assert benchkit.list_instances("mine/set/s0")["upper_bound"].tolist() == [9]


def test_damaged_schedules_are_fetched_again(store, data):
    """The file was there, so no command ever replaced it."""
    benchkit.fetch("taillard/flowshop")
    path = next(store.glob("schedules/taillard/flowshop/*.tsv"))
    whole = path.read_bytes()
    path.write_bytes(whole[: len(whole) // 2])
    benchkit.fetch("taillard/flowshop")
    assert path.read_bytes() == whole


def test_a_changed_digit_in_a_stored_set_is_noticed(store, data):
    """SQLite has no checksums, and a wrong lower bound would refute true results."""
    benchkit.fetch("orlib/jobshop")
    home = instance_sets.sets_of("orlib")["jobshop"]
    path = database.path_of(home)
    summary = b'"%s", 6, 6' % database.read_summaries(home)["ft06"].digest.encode()
    path.write_bytes(path.read_bytes().replace(summary, summary[:-1] + b"7"))
    with pytest.raises(database.DamagedStore, match="benchkit fetch orlib/jobshop"):
        database.read_summaries(home)
    benchkit.fetch("orlib/jobshop")
    assert database.read_summaries(home)["ft06"].m == 6

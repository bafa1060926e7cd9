"""What a fetch costs its hosts: few requests, none repeated, and none to a host that is down."""

import io
import zipfile
from collections import Counter

import pytest

import benchkit
from benchkit import BenchkitError
from benchkit.library.catalog.instance_sets import InstanceSet
from benchkit.library.store import database, download, fetching, hosts
from benchkit.library.store.fetching import fetch_instances
from tests.support import samples
from tests.support.build import parse
from tests.support.server import NOT_FOUND, serving

FILES = {f"p{n}.rcp": samples.PATTERSON.replace("17", str(17 + n)).encode() for n in range(30)}


@pytest.fixture(autouse=True)
def _fresh(empty_store, monkeypatch):
    monkeypatch.delenv("BENCHKIT_MIRROR")
    monkeypatch.setattr(download, "BACKOFF_SECONDS", 0.001)
    monkeypatch.setattr(hosts, "_hosts", {})


def toy_set(name, *addresses, files=FILES):
    definition = {"format": "patterson", "mirror": "-", "addresses": list(addresses)}
    home = InstanceSet(f"toy/{name}", "", "", definition)
    vars(home)["_pin_text"] = "".join(
        f"{file[:-4]} {parse(data.decode()).digest[:16]} {file}\n" for file, data in files.items()
    )
    return home


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def test_sets_in_one_repository_cost_one_request(empty_store, monkeypatch):
    """Folders of a repository repeat file names, and its archive must not outlast its use."""
    other = {"p0.rcp": samples.CONSPROD.encode()}
    archive = zipped(
        {f"repo-1a2b/data/Set 1/{name}": data for name, data in FILES.items()}
        | {"repo-1a2b/data/other/p0.rcp": other["p0.rcp"]}
    )
    asked = []
    with serving(lambda path: asked.append(path) or archive) as base:
        first = toy_set("first", f"{base}/1a2b.zip#folder=data/Set%201", f"{base}/loose/")
        second = toy_set("second", f"{base}/1a2b.zip#folder=data/other", files=other)
        monkeypatch.setattr(fetching, "all_sets", lambda: [first, second])
        fetch_instances(first)
        fetch_instances(second)
    assert asked == ["/1a2b.zip"]
    assert database.is_intact(first) and database.is_intact(second)
    assert [path for path in (empty_store / "downloads").iterdir() if path.is_dir()] == []


def test_files_that_arrived_before_a_rate_limit_are_not_asked_for_again():
    """Otherwise a set with more files than the limit allows could never be fetched."""
    sent = Counter()
    allowed = {f"/set/p{n}.rcp" for n in range(12)}

    def answer(path):
        if path not in allowed:
            return 429, {}, b""
        sent[path] += 1
        return FILES[path.removeprefix("/set/")]

    with serving(answer) as base:
        home = toy_set("loose", f"{base}/set/")
        with pytest.raises(BenchkitError, match=r"\d+ of 30 files are kept"):
            fetch_instances(home)
        assert not database.is_stored(home)
        allowed.update(f"/set/{name}" for name in FILES)
        hosts.forget_failures()
        fetch_instances(home)
    assert database.is_intact(home)
    assert list(sent.values()) == [1] * 30


def test_a_wrong_file_alone_is_asked_for_again():
    """Keeping what has arrived must not keep a fault for ever."""
    served = FILES | {"p3.rcp": FILES["p4.rcp"]}
    asked = []
    with serving(lambda path: asked.append(path) or served[path[1:]]) as base:
        home = toy_set("loose", f"{base}/")
        with pytest.raises(BenchkitError, match="p4 stands in the place of p3"):
            fetch_instances(home)
        served.update(FILES)
        fetch_instances(home)
    assert asked[30:] == ["/p3.rcp"]


@pytest.mark.parametrize("changed", [False, True])
def test_an_archive_that_breaks_off_goes_on_from_its_last_byte(changed):
    """A large archive on a poor line never arrives whole; two versions must not be joined."""
    archive = zipped({"padding": bytes(300_000)} | FILES)
    newer = zipped(FILES)
    seen = []

    def answer(_):
        if "Range" not in seen[-1]:
            return 200, {"ETag": '"v1"', "Content-Length": len(archive)}, archive[:200_000]
        if changed:
            return 200, {"ETag": '"v2"'}, newer
        start = int(seen[-1]["Range"].removeprefix("bytes=").rstrip("-"))
        span = f"bytes {start}-{len(archive) - 1}/{len(archive)}"
        return 206, {"Content-Range": span}, archive[start:]

    with serving(answer, seen) as base:
        home = toy_set("large", f"{base}/set.zip")
        fetch_instances(home)
    assert database.is_intact(home)
    assert [headers["If-Range"] for headers in seen] == [None, '"v1"']


def test_a_host_that_keeps_failing_is_left_alone():
    """PSPLIB has 24 sets with their tables, and each would wait for the same dead host."""
    asked = []
    with (
        serving(lambda path: asked.append(path) or (503, {}, b"")) as dead,
        serving(lambda _: zipped(FILES)) as alive,
    ):
        for number in range(6):
            home = toy_set(f"s{number}", f"{dead}/{number}.zip", f"{alive}/{number}.zip")
            fetch_instances(home)
            assert database.is_intact(home)
    assert set(asked) == {"/0.zip", "/1.zip"}


def test_a_missing_file_does_not_condemn_its_host():
    """A host that answers 404 is alive, and a folder that has moved costs one request."""
    asked = []

    def answer(path):
        asked.append(path)
        return zipped(FILES) if path == "/new.zip" else NOT_FOUND

    with serving(answer) as base:
        fetch_instances(toy_set("moved", f"{base}/a.zip", f"{base}/old/", f"{base}/new.zip"))
    assert asked == ["/a.zip", "/old/p0.rcp", "/new.zip"]


@pytest.mark.parametrize("wait", ["3600", "Fri, 31 Dec 2100 23:59:59 GMT"])
def test_retry_after_holds_for_the_whole_host(wait):
    """It comes in seconds or as a date, and neither another set nor a new fetch may ignore it."""
    asked = []
    with serving(lambda path: asked.append(path) or (429, {"Retry-After": wait}, b"")) as base:
        for name in ("first", "second"):
            with pytest.raises(BenchkitError, match="asks to wait"):
                fetch_instances(toy_set(name, f"{base}/{name}.zip"))
            benchkit.fetch("taillard/flowshop")
    assert asked == ["/first.zip"]


def test_a_fetch_that_fails_says_what_to_do(tmp_path):
    """On a cluster without internet, the list of failed addresses alone is of no help."""
    with serving(lambda _: NOT_FOUND) as base:
        home = toy_set("gone", f"{base}/a.zip")
        with pytest.raises(BenchkitError, match=r"Try again later.*BENCHKIT_MIRROR"):
            fetch_instances(home)
        with pytest.raises(BenchkitError, match="Only the mirror was tried"):
            fetch_instances(home, str(tmp_path))

"""The catalog against the real files."""

import csv
import random
import re
import zipfile
from functools import cache
from urllib.parse import unquote

import pytest
from requests.adapters import HTTPAdapter

import benchkit
from benchkit import BenchkitError
from benchkit.files import bundled
from benchkit.formats.json.documents import read_toml
from benchkit.formats.reading import parse_instances
from benchkit.formats.text.decoding import decode
from benchkit.formats.writing import instance_text
from benchkit.library.bounds.layouts.mspsp import result_files
from benchkit.library.bounds.ledger import best_known_of
from benchkit.library.bounds.published import table_bounds
from benchkit.library.catalog import instance_sets
from benchkit.library.names import NameIndex
from benchkit.library.selection import select
from benchkit.library.store import database, hosts, sources
from benchkit.library.store.packing import pack, unpack
from tests.support.build import parse
from tests.support.server import NOT_FOUND, serving

SETS = {home.id: home for home in instance_sets.all_sets()}


@pytest.mark.parametrize("name", instance_sets.collection_names())
def test_each_collection_fits_its_schema(name):
    """The catalog is not validated when it is read, to keep `list` quick."""
    assert read_toml(bundled("instances", f"{name}.toml"), "collection")["sets"]


def test_taillards_seeds_give_his_files(data):
    """The built-in sets are regenerated, so only his files can show that they are his."""
    with (data / "taillard/seeds.csv").open() as file:
        rows = list(csv.DictReader(file))
    read = cache(lambda name: parse_instances((data / "taillard" / name).read_text(), name))
    assert len(rows) == 260
    for row in rows:
        ours = benchkit.load(f"taillard/{row['problem']}/{row['name']}")
        his = read(row["file"])[int(row["position_in_file"]) - 1]
        assert (ours.digest, ours.times.tolist(), ours.routes.tolist()) == (
            his.digest,
            his.times.tolist(),
            his.routes.tolist(),
        )


# Slow to fetch, and laid out like a smaller set of their collection.
LARGE = r"mmlibplus|ubo(200|500|1000)|/(mm50|mm100|d|inventory200)$|psplib/([cmnr]\d+|j1[2-8])mm"
# Slow to fetch as well, so a sample of their files is held against the pins.
SAMPLED = r"dacol|coelho|vanhoucke|homberger|lawrence|kone/ksd15d|naderi|young/set(1b|2a|2b)"
DOWNLOADED = [name for name, home in SETS.items() if "mirror" in home.definition]


def read_back(text, home):
    """By detection, unless the catalog must say what kind of shop the numbers are."""
    spec = home.definition["format"]
    return parse_instances(text, "copy", spec)[0] if "shop=" in spec else parse(text)


@pytest.mark.parametrize("name", [name for name in DOWNLOADED if re.search(SAMPLED, name)])
def test_a_seeded_sample_of_a_large_set_has_its_pinned_digests(data, name):
    """`benchmarks/round_trip.py` fetches these sets whole."""
    home = SETS[name]
    with zipfile.ZipFile(data / home.definition["mirror"]) as archive:
        for pin in random.Random(name).sample(list(home.pins.values()), 3):
            instance = read_back(decode(archive.read(pin.file), pin.file), home)
            assert unpack(*pack(instance), "").features == instance.features
            assert instance.digest.startswith(pin.digest)


@pytest.mark.parametrize("name", [name for name, home in SETS.items() if home.origin is not home])
def test_a_variant_set_follows_its_base(data, name):
    """It is made when it is loaded, so its pins must keep step with those of the base."""
    home = SETS[name]
    assert list(home.pins) == list(home.origin.pins)
    assert not any(home.origin.name_with(pin.digest) for pin in home.pins.values())
    entry = random.Random(name).choice(select(name))
    assert entry.load().digest.startswith(entry.short_digest)


def test_a_later_set_does_not_take_over_the_instances_that_it_repeats():
    """Hurink's sdata has Lawrence's job shops, and CV has some of RG30."""
    for later, first in (
        ("hurink/sdata/la01", "orlib/jobshop"),
        ("coelho/cv/cv508", "rangen/rg30-1"),
    ):
        assert instance_sets.recognise(select(later)[0].short_digest)[0].id == first
    index = NameIndex(select(["hurink", "orlib"]))
    assert index.find("la01").id == "orlib/jobshop/la01"
    assert index.find("edata/la01.txt").id == "hurink/edata/la01"
    assert len(NameIndex(select("hurink")).matches("la01")) == 4


@pytest.mark.parametrize(
    "name",
    [name for name in DOWNLOADED if not re.search(f"{LARGE}|{SAMPLED}", name)],
)
def test_a_set_is_fetched_and_a_sample_survives_the_round_trip(data, name):
    """`benchmarks/round_trip.py` does all instances of all sets."""
    entries = select(name)
    spec = SETS[name].definition["format"]
    for entry in entries[:: len(entries) // 2]:
        native = instance_text(parse(instance_text(entry.load())), spec)
        assert read_back(native, entry.home).digest.startswith(entry.short_digest)


@pytest.mark.parametrize("name", instance_sets.bundled_names())
def test_the_default_bounds_are_the_best_of_all_tables_and_none_contradicts_another(data, name):
    """A table may be `on_request` only while leaving it out changes no bound.

    That must hold without the certificates too, or ours would get the credit for a published value.
    """
    entries = select(name)
    usual, audited = (best_known_of(entries, "published", all_runs=flag) for flag in (False, True))
    for entry, some, every in zip(entries, usual, audited, strict=True):
        assert not every.contradictions, entry.id
        assert bounds_of(some) == bounds_of(every), entry.id
        assert bounds_of(some.today) == bounds_of(every.today), entry.id


def bounds_of(known):
    return known.lower_bound, known.upper_bound, known.status


@pytest.fixture
def replay(data, empty_store, monkeypatch):
    """Serves the pinned addresses from the mirror's own record of them, and rewrites every
    request to loopback. The official hosts answer 404."""
    with (data / "sources.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["commit"]]
    served = {}
    for row in rows:
        address = "/raw.githubusercontent.com/{github_repo}/{commit}/{upstream_path}".format(**row)
        if row["how"] == "zipped loose files":
            archive = zipfile.ZipFile(data / row["file"])
            served |= {
                f"{address.rpartition('/')[0]}/{name}": (archive, name)
                for name in archive.namelist()
            }
        else:
            served[address] = data / row["file"]

    def answer(path):
        found = served.get(path)
        return (
            NOT_FOUND
            if found is None
            else found[0].read(found[1])
            if isinstance(found, tuple)
            else found.read_bytes()
        )

    with serving(answer) as base:
        send = HTTPAdapter.send

        def on_loopback(adapter, request, **options):
            request.url = f"{base}/{request.url.partition('://')[2]}"
            return send(adapter, request, **{**options, "proxies": {}})

        monkeypatch.setattr(HTTPAdapter, "send", on_loopback)
        monkeypatch.setattr(hosts, "_hosts", {})
        monkeypatch.delenv("BENCHKIT_MIRROR")
        yield served


def test_the_catalogs_own_addresses(replay):
    """A mistyped address would go unnoticed by everyone who uses a mirror."""
    for home in SETS.values():
        for source in (home.definition, *home.definition.get("bounds", ())):
            if "addresses" in source and not re.search("MMplus|dacol", source["mirror"]):
                *_, pinned = (url for url in source["addresses"] if "#folder=" not in url)
                path = unquote(pinned.removeprefix("https:/"))
                files = {pin.file for pin in home.pins.values()} if path.endswith("/") else [""]
                files = result_files(home) if source.get("layout") == "mspsp" else files
                files = source.get("files", files)
                assert [file for file in files if path + file not in replay] == []
    benchkit.fetch(
        "psplib/j30", "ubo/ubo10", "orlib/wt40", "brandimarte", "rangen/rg30-2", "vrf/small"
    )
    optima = {
        "psplib/j30/j301_1": 43,
        "ubo/ubo10/psp2": 45,
        "orlib/wt40/wt40_1": 913,
        "brandimarte/mk/mk01": 40,
        "rangen/rg30-2/pat1": 58,
    }
    assert {name: benchkit.best_known(name).upper_bound for name in optima} == optima


def test_files_in_folders_and_a_table_of_many_files_come_from_their_addresses(replay):
    """AT has a folder a size, and the multi-skill results a file a class."""
    benchkit.fetch("alvarez-valdes", "young/set2a")
    assert len(benchkit.load("alvarez-valdes/at/st27_1").activities) == 25
    assert benchkit.best_known(select("young/set2a")[0].id).upper.date == "2017"


def test_a_file_in_a_zip_of_its_own_is_found_in_a_repositorys_archive(tmp_path):
    """Da Col's files lie upstream as `dct-NAME.zip`, beside larger ones that are not wanted."""
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as outer:
        outer.writestr("top/set/long-11.zip", b"never opened")
        with outer.open("top/set/dct-long-1.zip", "w") as file, zipfile.ZipFile(file, "w") as inner:
            inner.writestr("any name", b"1 1")
    found = sources._in_repository(tmp_path / "all.zip", "set", "url", ["long-1"])
    assert list(found) == [("long-1", b"1 1")]


def test_a_folder_of_loose_files_has_the_archive_of_its_commit_beside_it():
    """A request a file runs into rate limits. The archive's address follows from the folder's."""
    folders = 0
    for home in SETS.values():
        addresses = home.definition.get("addresses", [])
        for address in (address for address in addresses if address.endswith("/")):
            owner, repository, commit, folder = address.rstrip("/").split("/", 6)[3:]
            archive = f"https://github.com/{owner}/{repository}/archive/{commit}.zip"
            position = addresses.index(f"{archive}#folder={folder}")
            assert position < addresses.index(address) or len(home.pins) < 20
            folders += 1
    assert folders >= 38


def test_a_mirror_with_instances_in_another_order_is_noticed(data, empty_store, tmp_path):
    """Such a mirror exists, and would put each bound on the wrong instance."""
    lines = (data / "orlib/wt40.txt").read_text().splitlines(keepends=True)
    (tmp_path / "orlib").mkdir()
    (tmp_path / "orlib/wt40.txt").write_text("".join(lines[6:12] + lines[:6] + lines[12:]))
    with pytest.raises(BenchkitError, match="wt40_2 stands in the place of wt40_1"):
        benchkit.fetch("orlib/wt40", mirror=str(tmp_path))
    assert not database.is_stored(SETS["orlib/wt40"])


def test_a_missing_table_costs_a_warning_and_the_next_fetch_gets_it(
    data, empty_store, tmp_path, caplog
):
    """Instances are of use without bounds, but the gap must not last."""
    (tmp_path / "orlib").mkdir()
    (tmp_path / "orlib/wt40.txt").write_bytes((data / "orlib/wt40.txt").read_bytes())
    benchkit.fetch("orlib/wt40", mirror=str(tmp_path))
    home = SETS["orlib/wt40"]
    assert "the table orlib of orlib/wt40 cannot be fetched" in caplog.text
    assert (len(benchkit.load_set(home.id)), table_bounds(home, home.definition["bounds"][0])) == (
        125,
        {},
    )
    benchkit.best_known("orlib/wt40/wt40_1")
    assert caplog.text.count("the table orlib of orlib/wt40 is not stored") == 1
    benchkit.fetch("orlib/wt40")
    assert benchkit.best_known("orlib/wt40/wt40_1").upper_bound == 913


def test_a_damaged_store_is_noticed_and_mended_by_fetch(data, empty_store):
    """Stored instances are not validated again, so a changed byte would pass unseen."""
    durations = benchkit.load("orlib/flowshop/car1").times.astype("<i2").tobytes()
    path = database.path_of(SETS["orlib/flowshop"])
    path.write_bytes(path.read_bytes().replace(durations[:20], bytes(20)))
    with pytest.raises(BenchkitError, match="damaged"):
        benchkit.load("orlib/flowshop/car1")
    benchkit.fetch("orlib/flowshop")
    assert benchkit.load("orlib/flowshop/car1").times[0, 0] == 375

"""The calls that stand for commands, where no command's test goes through them."""

import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

import benchkit
from benchkit.cli.main import build_app


def test_a_family_is_written_as_it_is_returned(tmp_path):
    """The folder is what `collection.pack` and a paper's readers get."""
    design = {"jobs": [5, 10], "machines": 3, "seed": 4}
    in_memory = [(shop.name, shop.digest) for shop in benchkit.generate("taillard", **design)]
    written = benchkit.write_family("taillard", tmp_path, **design)
    assert [(shop.name, shop.digest) for shop in written] == in_memory
    assert benchkit.list_instances(tmp_path, where="n>5")["n"].tolist() == [10]


@pytest.mark.parametrize("name", ["mps", "lp"])
def test_a_format_that_is_only_written_says_so(name, tmp_path):
    """The file is ours and sound, so it must not be called damaged."""
    path = tmp_path / f"model.{name}"
    benchkit.write_instance(
        benchkit.Shop.from_matrix([[3, 2], [1, 4]], [[0, 1], [1, 0]]), path, format=name
    )
    with pytest.raises(benchkit.InputError, match=f"the format {name} is written only"):
        benchkit.load(path, format=name)


def test_a_table_with_foreign_headings_is_told_the_remedy(tmp_path):
    """That the operation 1.1 is no whole number is true, and leads nowhere."""
    shop = benchkit.Shop.from_matrix([[3, 2]])
    (path := tmp_path / "plan.csv").write_text("Vorgang,Anfang\n1.1,0\n1.2,3\n")
    with pytest.raises(benchkit.InputError, match="--columns activity=NAME,start=NAME"):
        benchkit.read_schedule(path, shop)
    plan = benchkit.read_schedule(path, shop, columns={"activity": "Vorgang", "start": "Anfang"})
    assert benchkit.check_schedule(shop, plan).objective == 5


@pytest.fixture
def shop(tmp_path, monkeypatch, empty_store):
    """In the order 1 2 3 it takes 8 with buffers, and 12 if no job may wait."""
    monkeypatch.chdir(tmp_path)
    Path("shops").mkdir()
    Path("shops/shop.txt").write_text("3 2\n0 1 1 5\n0 1 1 1\n0 5 1 1\n")
    Path("shop.json").write_text('{"permutation": [1, 2, 3]}')
    return "shops/shop.txt"


def printed_by(*arguments):
    return CliRunner().invoke(build_app(arguments), arguments, catch_exceptions=False).stdout


def has_type(result, kind):
    return kind.__required_keys__ <= result.keys() <= kind.__annotations__.keys()


def test_check_gives_what_the_command_prints(shop):
    """The result is the command's JSON, and `echo` gets its text."""
    lines = []
    result = benchkit.check_file(shop, "shop.json", variant="no-wait", echo=lines.append)
    arguments = ("check", shop, "shop.json", "--variant", "no-wait")
    assert result == json.loads(printed_by(*arguments, "--json"))
    assert lines == printed_by(*arguments).splitlines()
    assert result["objective"] == 12 and has_type(result, benchkit.CheckResult)


def test_validate_takes_a_variant_and_writes_certificates(shop):
    """Both were possible only on the command line."""
    result = benchkit.validate("shop.json", shop, variant="no-wait", output="out", author="Ada")
    assert has_type(result, benchkit.ValidationResult)
    certificate = result["schedules"][0]["certificate"]
    assert "Ada" in Path(certificate).read_text()
    checked = benchkit.certificate.check(certificate)
    assert checked["held"][0]["objective"] == 12 and has_type(checked, benchkit.CertificateAudit)


def test_run_filters_and_writes_the_report(shop):
    """A run folder must be the same, whether a command or a function made it."""
    small = benchkit.Shop.from_matrix([[3, 2], [1, 4]])
    runs = benchkit.run(
        [shop, small], lambda s: benchkit.Permutation([0, 1, 2]), "out", where="n>2"
    )
    assert runs["objective"].tolist() == [8]
    assert Path("out/report.html").is_file()
    benchkit.compare("out", output="table.csv", table="summary")
    assert Path("table.csv").read_text() == benchkit.compare("out").table(format="csv")
    simulated = benchkit.simulate("out", replications=10)
    assert simulated["solvers"][0]["planned_makespan"] == 8
    assert has_type(simulated, benchkit.SimulationResult)


def test_convert_raises_unless_errors_are_collected(shop):
    """A program must not miss that some files were not written."""
    selectors = (shop, "taillard/openshop/tai4_4_1")
    with pytest.raises(benchkit.BenchkitError):
        benchkit.convert(*selectors, to="orlib-shop", output="first")
    errors = []
    (file,) = benchkit.convert(*selectors, to="orlib-shop", output="out", on_error=errors.append)
    assert (benchkit.load(file).digest, len(errors)) == (benchkit.load(shop).digest, 1)


def test_pack_takes_the_columns_of_its_bounds(shop):
    """The error for an unknown heading offers `--columns`."""
    Path("table.csv").write_text("Aufgabe,Wert\nshop,9\n")
    with pytest.raises(benchkit.InputError, match="--columns"):
        benchkit.collection.pack("shops", "mine", "mine.zip", bounds="table.csv")
    with pytest.raises(benchkit.InputError, match="needs a table of bounds"):
        benchkit.collection.pack("shops", "mine", "mine.zip", columns={"upper_bound": "Wert"})
    table = ("--bounds", "table.csv", "--columns", "instance=Aufgabe,upper_bound=Wert")
    printed_by("collection", "pack", "shops", "--name", "mine", "-o", "mine.zip", *table)
    benchkit.collection.add("mine.zip")
    assert benchkit.show("mine/shops/shop")["upper_bound"] == 9

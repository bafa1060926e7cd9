"""`--variant` means the same in every command."""

import json
import re

from benchkit.cli.options import Variant
from benchkit.harness.plan.experiment import read_experiment
from benchkit.harness.plan.runs import chosen_entries, facts_of
from benchkit.model.variants import VARIANTS
from tests.support.build import benchkit_command

SHOP = "3 2\n0 1 1 5\n0 1 1 1\n0 5 1 1\n"


def test_convert_show_check_and_validate(tmp_path):
    """The order 1 2 3 takes 8 with buffers, and 12 if no job may wait."""
    shop = tmp_path / "shop.txt"
    shop.write_text(SHOP)
    (tmp_path / "sent").mkdir()
    order = tmp_path / "sent" / "shop.json"
    order.write_text('{"permutation": [1, 2, 3]}')
    option = ("--variant", "no-wait")
    benchkit_command("convert", shop, *option, "-o", tmp_path / "copy.json")
    copy = json.loads(benchkit_command("check", tmp_path / "copy.json", order, "--json").stdout)
    checked = json.loads(benchkit_command("check", shop, order, *option, "--json").stdout)
    shown = json.loads(benchkit_command("show", shop, *option, "--json").stdout)
    assert copy["objective"] == checked["objective"] == 12
    assert copy["digest"] == checked["digest"] == shown["digest"]
    judged = benchkit_command("validate", order.parent, "--set", shop, *option, "--json")
    assert [entry["objective"] for entry in json.loads(judged.stdout)["schedules"]] == [12]


def test_an_experiments_variant_gives_the_librarys_id(tmp_path):
    """The flow time set is Taillard's flow shops under that variant, and has their bounds."""
    experiment = tmp_path / "plan.toml"
    experiment.write_text(
        'instances = ["taillard/flowshop/ta001"]\nvariant = "flow-time"\nsolvers = ["lr"]\n'
    )
    plan = read_experiment(experiment)
    (facts,) = facts_of(plan, chosen_entries(plan))
    assert (facts["id"], facts["upper_bound"]) == ("taillard/flowshop-flowtime/ta001", 14033)


def test_the_help_lists_every_variant():
    """It is written out, since `--help` must not import the model."""
    listed = Variant.__metadata__[0].help.partition(": ")[2].rstrip(".")
    assert re.split(", | or ", listed) == list(VARIANTS)

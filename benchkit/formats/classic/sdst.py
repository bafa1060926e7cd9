"""Permutation flow shops with sequence-dependent setups, in the layout of Ruiz's SDST sets.

The size, and a row a job of machine and time pairs. Then the line `SSD`, and for each machine a
line such as `M0` above a matrix: the setup from the row's job to the column's.
"""

import re

import numpy as np

from benchkit.formats.base import Ambiguous, CannotHold, Format, Parsed, Settings, lines_of
from benchkit.formats.classic import shop_rows
from benchkit.formats.text.ignored import ignored_line, refuse_further_data
from benchkit.formats.text.tokens import Tokens
from benchkit.model.errors import quoted
from benchkit.model.parts.items import numbered
from benchkit.model.parts.shop_constraints import Setups
from benchkit.model.shop import Instance, Shop
from benchkit.model.table import Ints

_MARK = re.compile(r'(?im)^[ \t"]*SSD[ \t,;"]*$')


def read(text: str, source: str, settings: Settings) -> Parsed | None:
    """None if the text has no line `SSD`."""
    if "ssd" not in text.lower() or not _MARK.search(text):
        return None
    tokens = Tokens(text, source)
    jobs, machines = shop_rows.read_size(tokens)
    rows = tokens.position + 2 * machines * np.arange(jobs)
    pairs = tokens.matrix(jobs, 2 * machines, lambda job: f"job {job} (pairs of machine and time)")
    tokens.forbid_prose(0)
    first = shop_rows.require_routes(tokens, pairs[:, 0::2], rows)
    for job in np.flatnonzero((np.diff(pairs[:, 0::2]) != 1).any(axis=1))[:1]:
        raise tokens.error(f"job {job + 1} must take the machines in order", int(rows[job]))
    matrices = [_matrix(tokens, jobs, first + at, at == 0, settings) for at in range(machines)]
    if not tokens.at_end:
        raise tokens.error("more numbers follow the setups of the last machine")
    has_initial = settings.options.get("diagonal") == "initial"
    with tokens.building(rows):
        setups = tuple(
            Setups(at, times - np.diag(np.diag(times)), np.diag(times) if has_initial else None)
            for at, times in enumerate(matrices)
        )
        shop = Shop.from_matrix(
            pairs[:, 1::2],
            machines=numbered(machines, first),
            setups=setups,
            objective=shop_rows.objective_of(settings),
        )
    around = [label for label in tokens.labels if label.position in (0, len(tokens))]
    for label in around:
        refuse_further_data(label.text, label.position > 0, "sdst", source, label.line)
    return Parsed([shop], (*(ignored_line(at.line, at.text) for at in around), *tokens.ignored))


def _matrix(tokens: Tokens, jobs: int, machine: int, is_first: bool, settings: Settings) -> Ints:
    start = tokens.position
    expected = ["SSD"] * is_first + [f"M{machine}"]
    found = tokens.heading().upper().split()
    if found != expected:
        cause = f"expected {' and '.join(expected)} above the setups of machine {machine}"
        raise tokens.error(f"{cause}, found {quoted(' '.join(found)) if found else 'none'}")
    times = tokens.matrix(jobs, jobs, lambda job: f"the setups after job {job} on M{machine}")
    tokens.forbid_prose(start)
    if "diagonal" not in settings.options and np.diag(times).any():
        cause = (
            "a job has a setup after itself. If that is its setup as a machine's first job, give"
            " --format sdst:diagonal=initial; if it means nothing, sdst:diagonal=ignored"
        )
        job = int(np.flatnonzero(np.diag(times))[0])
        raise Ambiguous(cause, tokens.source, int(tokens.lines[start + job * jobs]))
    return times


def write(instance: Instance, settings: Settings) -> str:
    """With `diagonal=initial`, the diagonal holds the setups before a machine's first job."""
    shop = shop_rows.matrix_shop(instance, settings)
    jobs, machines = shop.times.shape
    matrices = np.zeros((machines, jobs, jobs), np.int64)
    for setups in shop.setups:
        if setups.initial.any() and settings.options.get("diagonal") != "initial":
            raise CannotHold("setups before a machine's first job (see the option diagonal=)")
        matrices[setups.machine] = setups.times[np.ix_(setups.family, setups.family)]
        np.fill_diagonal(matrices[setups.machine], setups.initial[setups.family])
    pairs = np.stack([shop.routes, shop.times], axis=2).reshape(jobs, -1)
    rows = [[jobs, machines], *pairs.tolist(), ["SSD"]]
    for machine, times in enumerate(matrices.tolist()):
        rows += [[f"M{machine}"], *times]
    return lines_of(rows, "\t")


SDST = Format(
    "sdst",
    ".txt",
    (shop_rows.MATRIX_FEATURES - {"job-shop"}) | {"setups"},
    write,
    options={"diagonal": ("initial", "ignored"), "objective": tuple(shop_rows.OBJECTIVES)},
    read_text=read,
)

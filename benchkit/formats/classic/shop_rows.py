"""What the shop formats have in common."""

import re

import numpy as np

from benchkit.formats.base import CannotHold, Settings
from benchkit.formats.text.tokens import Tokens
from benchkit.model import limits
from benchkit.model.parts.objective import MAKESPAN, Term
from benchkit.model.shop import Instance, Shop
from benchkit.model.table import Ints

OBJECTIVES = {"makespan": MAKESPAN, "flowtime": (Term("flow-time"),)}
MATRIX_FEATURES = frozenset(
    ["single-machine", "flow-shop", "job-shop", "permutation", "makespan", "flow-time"]
)
_SIZE_WORD = r"(?:(?:n\w* of |# ?|n_?|num_?)?(jobs?|machines?)|\b([nm])\b)"
_SIZE_TITLE = re.compile(rf"\W*{_SIZE_WORD}\W+(?:and |x )?{_SIZE_WORD}(\W.*(seed|bound).*|\W*)")
HEADINGS = re.compile(
    rf"{_SIZE_TITLE.pattern}|(processing )?times\W*|machines\W*|instance \S+|(job|open|flow)\W?shop"
)


def states_order(tokens: Tokens) -> str | None:
    """Whether a title or a comment over the header names the jobs or the machines first."""
    comments = [
        label.text.lower() for label in tokens.comments if label.position == tokens.position
    ]
    for line in [*tokens.heading().split("\n"), *comments]:
        if found := _SIZE_TITLE.fullmatch(line):
            return "machines" if (found[1] or found[2]).startswith("m") else "jobs"
    return None


def read_size(tokens: Tokens, machines_first: bool = False) -> tuple[int, int]:
    """Jobs and machines. The rest of the header line is trivia, such as seeds and old bounds."""
    start = tokens.position
    is_explained = "seed" in tokens.heading()
    machines_first = machines_first or states_order(tokens) == "machines"
    names = ("machines", "jobs") if machines_first else ("jobs", "machines")
    size = {
        name: tokens.number(f"the number of {name}", 1, limits.MAX_ACTIVITIES) for name in names
    }
    if not tokens.opens_line[tokens.position]:
        if (trivia := tokens.rest_of_line()) > 4:
            expected = "expected a header with the numbers of jobs and machines"
            raise tokens.error(f"{expected}, but the line has {tokens.rest_of_line(start)}", start)
        if not is_explained:
            tokens.ignored.append(f"what follows the size on line {tokens.lines[start]}")
        elif tokens.values[tokens.position : tokens.position + trivia].any():
            tokens.notes.append("ignored the seeds and bounds in the header")
        tokens.skip(trivia)
    return size["jobs"], size["machines"]


def route_fault(routes: Ints) -> int | None:
    """The first job that does not visit each machine once, whether they count from 0 or 1."""
    ordered = np.sort(routes, axis=1)
    first = 0 if 2 * (ordered[:, 0] == 0).sum() > len(routes) else 1
    wrong = (ordered != np.arange(routes.shape[1]) + first).any(axis=1)
    return int(wrong.argmax()) if wrong.any() else None


def require_routes(tokens: Tokens, routes: Ints, rows: Ints) -> int:
    """The number of the first machine."""
    if (job := route_fault(routes)) is not None:
        cause = f"job {job + 1} must list each of the {routes.shape[1]} machines once"
        raise tokens.error(cause, int(rows[job]))
    return int(routes.min())


def objective_of(settings: Settings) -> tuple[Term, ...]:
    return OBJECTIVES[settings.options.get("objective", "makespan")]


def as_shop(instance: Instance) -> Shop:
    if not isinstance(instance, Shop):
        raise CannotHold("project")
    return instance


def matrix_shop(instance: Instance, settings: Settings) -> Shop:
    """A shop that a matrix holds, with the objective that the options give a file."""
    shop = as_shop(instance)
    wanted = objective_of(settings)[0].kind
    for term in shop.objective:
        if term.kind != wanted:
            raise CannotHold(
                f"{term.kind}: the file states no objective (see the option objective=)"
            )
    if not shop.is_rectangular or route_fault(shop.routes) is not None:
        raise CannotHold("a job that skips a machine or returns to one")
    return shop

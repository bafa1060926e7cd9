"""What a file claims of its schedule. The checker's value is held against this later."""

from collections.abc import Iterable
from contextlib import suppress

from benchkit.formats.schedules.answer import Answer
from benchkit.formats.schedules.fitting.context import Context
from benchkit.formats.schedules.parsing.scalars import STATUS_WORDS
from benchkit.formats.schedules.parsing.statement import Scalar
from benchkit.formats.schedules.vocabulary import claim_role, column_role
from benchkit.formats.text.headings import heading_key
from benchkit.formats.text.numerals import is_absent, looks_numeric, real_number, whole_number
from benchkit.model.errors import quoted
from benchkit.model.parts.objective import Term
from benchkit.model.shop import Instance

_STATUS = {word: status for status, words in STATUS_WORDS.items() for word in words}


def claims_of(scalars: Iterable[Scalar], context: Context) -> Answer:
    """An answer with no solution yet. Of a value that is stated again, as in a log, the last."""
    stated: dict[str, Scalar] = {}
    for scalar in scalars:
        field = _field(scalar, context)
        if field is None:
            if not _names_the_instance(scalar, context.instance):
                context.ignored.append(scalar.phrase)
            continue
        if field in stated and stated[field].word != scalar.word:
            context.ignored.append(stated[field].phrase)
        stated[field] = scalar
    status = stated.pop("status", None)
    values = {field: _value(scalar, context) for field, scalar in stated.items()}
    if "value" in values and "objective" not in values and "makespan" not in values:
        values["objective"] = values["value"]
    elif "value" in values:
        context.ignored.append(stated["value"].phrase)
    is_makespan = _is_only(context.instance, "makespan")
    if is_makespan and "makespan" in values:
        values.setdefault("objective", values["makespan"])
        if values["objective"] == values["makespan"]:
            del values["makespan"]
    return Answer(
        None,
        values.get("objective"),
        values.get("bound"),
        status and _STATUS[heading_key(status.word)],
        values.get("makespan"),
    )


def _field(scalar: Scalar, context: Context) -> str | None:
    hinted = (
        role
        for role, heading in context.hints.columns.items()
        if heading and heading_key(heading) == heading_key(scalar.key)
    )
    role = next(hinted, None)
    if role is None and (role := claim_role(scalar.key)) in context.hints.columns:
        return None
    if role == "status":
        return role if heading_key(scalar.word) in _STATUS else None
    if is_absent(scalar.word) or not any(map(str.isdigit, scalar.word)):
        return None
    names_no_side = heading_key(scalar.key) in ("bound", "bestbound", "dualbound")
    if names_no_side or role == ("lower" if context.instance.sense == "min" else "upper"):
        return "bound"
    if role in ("flow-time", "tardiness"):
        return "objective" if _is_only(context.instance, role) else None
    return role if role in ("makespan", "objective", "value") else None


def _is_only(instance: Instance, kind: str) -> bool:
    """Whether the objective is this one term, with weight 1 and over everything."""
    terms = instance.objective
    return len(terms) == 1 and terms[0] == Term(kind, over=terms[0].over)


def _names_the_instance(scalar: Scalar, instance: Instance) -> bool:
    return column_role(scalar.key) == "instance" and instance.name.lower() in scalar.word.lower()


def _value(scalar: Scalar, context: Context) -> float:
    """A fraction is kept as it is. Whether it is noise, a rounding or false is judged later."""
    word = scalar.word.strip()
    may_be_real = claim_role(scalar.key) in ("lower", "upper") or any(
        term.kind in ("net-present-value", "mean-delay") for term in context.instance.objective
    )
    try:
        return whole_number(word, word.endswith(".000"))
    except ValueError as error:
        is_fraction = str(error) == "is not a whole number"
        if (may_be_real or is_fraction) and looks_numeric(word):
            with suppress(ValueError):
                return real_number(word, ",")
        cause = f"the claimed {scalar.key.strip()} {quoted(word, 30)} {error}"
        raise context.error(cause, scalar.place) from None

"""The layouts by the names that the catalog gives them, and how a user's file is recognised."""

import re
from collections.abc import Callable

from benchkit.formats.json.documents import is_json
from benchkit.library.bounds.layouts import (
    engine_runs,
    flow_shop_variants,
    ghent,
    headerless,
    papers,
    progenmax,
    psplib,
    scheduleopt,
    weise,
)
from benchkit.library.bounds.layouts.figures import Reading
from benchkit.library.bounds.layouts.named_columns import read_named_columns
from benchkit.library.catalog.instance_sets import InstanceSet

# A reader takes the text and the name of its file.
NAMING_INSTANCES: dict[str, Callable[[str, str], Reading]] = {
    "csv": read_named_columns,
    "ghent": ghent.read_summary,
    "pairs": headerless.read_pairs,
    "properties": headerless.read_properties,
    "ubo": progenmax.read_ubo,
    "inventory": progenmax.read_inventory,
    "scheduleopt": scheduleopt.read_best_known,
    "weise": weise.read_cited_bounds,
    "optalcp-benchmarks": engine_runs.read_optalcp_benchmarks,
    "scheduleopt-runs": engine_runs.read_scheduleopt_runs,
    "pstn": engine_runs.read_pstn_runs,
    "by-method": flow_shop_variants.read_by_method,
    "pyjobshop": flow_shop_variants.read_numbered,
    "gogos-runs": papers.read_gogos_runs,
    "gogos-bounds": papers.read_gogos_bounds,
    "brunner": papers.read_brunner,
    "benavides-ritt": papers.read_benavides_ritt,
    "naderi": papers.read_naderi,
    "pyjobshop-runs": papers.read_pyjobshop_runs,
    "smt-runs": papers.read_smt_runs,
}
# These tables number their instances, so their readers take the set as well.
NUMBERING_INSTANCES: dict[str, Callable[[str, str, InstanceSet], Reading]] = {
    "psplib-optima": psplib.read_optima,
    "psplib-heuristics": psplib.read_heuristics,
    "psplib-lower-bounds": psplib.read_lower_bounds,
    "values": headerless.read_values,
}
_HEADERS = {
    "ghent": r'"?ID\W+Ref1\W.*LB value',
    "psplib-optima": r"\s*Parame?ter\s+Instance\s+Makespan\s+CPU",
    "psplib-heuristics": r"Par\s+Inst\s+Makespan\s+Date",
    "psplib-lower-bounds": r"Par\s+Inst\s+UB\s+LB",
    "optalcp-benchmarks": r"Model name;Random seed;Status;Objective;Lower bound;.*;Date",
    "ubo": r"Instance\s+LB\s+Algorithm\s+Date\s+UB\s+Opt\./Inf\.",
    "weise": r"inst\.id,.*inst\.opt\.bound\.lower\.ref",
}


def read_layout(layout: str, text: str, source: str, home: InstanceSet) -> Reading:
    """The table of the set `home`."""
    if layout in NUMBERING_INSTANCES:
        return NUMBERING_INSTANCES[layout](text, source, home)
    return NAMING_INSTANCES[layout](text, source)


def detect_layout(text: str) -> str:
    """The layout of a file that a user may have downloaded from a publisher, or else `csv`."""
    if is_json(text):
        if re.search(r'"[lu]b"\s*:\s*\{', text[:10_000]):
            return "scheduleopt-runs"
        is_published = re.search(r'"([lu]b_data|lower_bound|upper_bound)"', text)
        return "scheduleopt" if is_published else "csv"
    head = text[:10_000].split("\n")
    for layout, header in _HEADERS.items():
        if any(re.match(header, line) for line in head):
            return layout
    return "csv"

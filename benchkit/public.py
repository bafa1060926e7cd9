"""The public API: every name here is `benchkit.NAME`, and stays for good."""

from benchkit.analysis.indicators import indicators
from benchkit.analysis.windows import start_arcs, time_windows
from benchkit.api import (
    instance_from_json,
    instance_to_json,
    run,
    simulate,
    validate,
    write_instance,
    write_schedule,
)
from benchkit.check.checker import check_schedule
from benchkit.check.verdict import Verdict, Violation
from benchkit.comparing import cite, compare
from benchkit.formats.models.from_pyjobshop import from_pyjobshop
from benchkit.formats.models.to_pyjobshop import to_pyjobshop
from benchkit.formats.schedules.reading import read_schedule
from benchkit.generating import generate, write_family
from benchkit.library.access import best_known, best_schedule, fetch, load, load_set
from benchkit.model.errors import BenchkitError, InputError
from benchkit.model.parts.calendar import Calendar
from benchkit.model.parts.distributions import Distribution
from benchkit.model.parts.items import Activities, Jobs, Members
from benchkit.model.parts.labour import Skills, WorkContents
from benchkit.model.parts.lags import END, START, Lags
from benchkit.model.parts.modes import Demands, Modes, StockChanges
from benchkit.model.parts.objective import Term
from benchkit.model.parts.resources import Changeovers, NonRenewable, Renewable, Storage
from benchkit.model.parts.shop_constraints import Downtime, OperationLags, Setups
from benchkit.model.parts.shop_parts import Operations, Options
from benchkit.model.project import Project
from benchkit.model.schedule import MachineOrders, Permutation, Schedule, Solution
from benchkit.model.shop import Instance, Shop
from benchkit.model.table import NONE, UNBOUNDED
from benchkit.model.variants import variant
from benchkit.notebook import attach_displays, write_gantt
from benchkit.plugins.draws import Draws
from benchkit.plugins.generator import generator, transformation
from benchkit.plugins.numba_cache import guard_numba_cache
from benchkit.plugins.solver import Run, Unsupported, solver
from benchkit.studies import list_instances, list_sets, reproduce, tune, write_site
from benchkit.subcommands import bounds, certificate, collection, solvers

__all__ = [
    "END",
    "NONE",
    "START",
    "UNBOUNDED",
    "Activities",
    "BenchkitError",
    "Calendar",
    "Changeovers",
    "Demands",
    "Distribution",
    "Downtime",
    "Draws",
    "InputError",
    "Instance",
    "Jobs",
    "Lags",
    "MachineOrders",
    "Members",
    "Modes",
    "NonRenewable",
    "OperationLags",
    "Operations",
    "Options",
    "Permutation",
    "Project",
    "Renewable",
    "Run",
    "Schedule",
    "Setups",
    "Shop",
    "Skills",
    "Solution",
    "StockChanges",
    "Storage",
    "Term",
    "Unsupported",
    "Verdict",
    "Violation",
    "WorkContents",
    "best_known",
    "best_schedule",
    "bounds",
    "certificate",
    "check_schedule",
    "cite",
    "collection",
    "compare",
    "fetch",
    "from_pyjobshop",
    "generate",
    "generator",
    "guard_numba_cache",
    "indicators",
    "instance_from_json",
    "instance_to_json",
    "list_instances",
    "list_sets",
    "load",
    "load_set",
    "read_schedule",
    "reproduce",
    "run",
    "simulate",
    "solver",
    "solvers",
    "start_arcs",
    "time_windows",
    "to_pyjobshop",
    "transformation",
    "tune",
    "validate",
    "variant",
    "write_family",
    "write_gantt",
    "write_instance",
    "write_schedule",
    "write_site",
]

attach_displays()

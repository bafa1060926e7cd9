"""Writes an integer program as MPS or LP, with every digit of every number.

The writers of OR-Tools round to six digits, which turns the program into a different one.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

_ROW_TYPES = {"=": "E", "<=": "L", ">=": "G"}
_TERMS_PER_LINE = 5  # some readers of LP files take only 255 characters per line


class IntegerProgram(NamedTuple):
    """Minimize the last variable. Each variable is a whole number from 0 to its upper bound.

    `matrix` is a sparse SciPy matrix of integers with one column per variable. Each row has a
    relation (`=`, `<=` or `>=`) and a right side.
    """

    names: list[str]
    upper_bounds: list[int]
    matrix: Any
    relations: list[str]
    right_sides: list[int]


def mps_text(program: IntegerProgram) -> str:
    """Free MPS, since the fields of fixed MPS are too narrow for the names and numbers."""
    names = program.names
    lines = ["NAME schedule", "ROWS", " N COST"]
    lines += [f" {_ROW_TYPES[kind]} c{row}" for row, kind in enumerate(program.relations)]
    lines += ["COLUMNS", "    INTSTART 'MARKER' 'INTORG'"]
    for name, entries in zip(names, _entries(program.matrix.tocsc()), strict=True):
        lines.append("\n".join(f"    {name} c{row} {value}" for row, value in entries))
    lines += [f"    {names[-1]} COST 1", "    INTEND 'MARKER' 'INTEND'", "RHS"]
    lines += [f"    RHS c{row} {value}" for row, value in enumerate(program.right_sides) if value]
    lines.append("BOUNDS")
    for name, bound in zip(names, program.upper_bounds, strict=True):
        lines.append(f" {'UP' if bound else 'FX'} BOUND {name} {bound}")
    return "\n".join([*lines, "ENDATA", ""])


def lp_text(program: IntegerProgram) -> str:
    """The LP format of CPLEX."""
    names = program.names
    lines = ["Minimize", f" Obj: {names[-1]}", "Subject to"]
    for row, entries in enumerate(_entries(program.matrix.tocsr())):
        terms = [f"{value:+d} {names[column]}" for column, value in entries] or [f"0 {names[-1]}"]
        left_side = "\n  ".join(
            " ".join(terms[first : first + _TERMS_PER_LINE])
            for first in range(0, len(terms), _TERMS_PER_LINE)
        )
        lines.append(f" c{row}: {left_side} {program.relations[row]} {program.right_sides[row]}")
    lines.append("Bounds")
    for name, bound in zip(names, program.upper_bounds, strict=True):
        lines.append(f" 0 <= {name} <= {bound}")
    return "\n".join([*lines, "Generals", *(f" {name}" for name in names), "End", ""])


def _entries(matrix: Any) -> Iterator[list[tuple[int, int]]]:
    """Yield the nonzero entries of each row of a CSR matrix, or each column of a CSC matrix."""
    matrix.eliminate_zeros()
    for first, after in pairwise(matrix.indptr.tolist()):
        positions = matrix.indices[first:after].tolist()
        yield list(zip(positions, matrix.data[first:after].tolist(), strict=True))

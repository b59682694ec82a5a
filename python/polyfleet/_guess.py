"""Guessing recurrences."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Literal, NamedTuple

from . import _native
from ._call import Call, Path, ProgressOption
from ._errors import InputError
from ._numbers import characteristic_of, number_text, whole
from ._system import encoded

_MOST_INDICES = 8


class Recurrences(NamedTuple):
    """What `guess` found.

    Attributes:
        relations: Polynomials in the shifts x, y, z, with coefficients in the indices i, j, k.
        recurrences: Each relation as an equation between terms.
        confirmations: For each, at how many indices it holds beyond those that determine it.
        derived: For each, whether it was computed from other relations and not from the terms.
        left_out: The leading monomials of relations that fit, but that too few terms confirm.
        is_complete: Whether in each direction some relation gives a term from earlier ones.
        reached_limit: Whether the search ended at a limit, so that it may have missed some.
    """

    relations: list[str]
    recurrences: list[str]
    confirmations: list[int]
    derived: list[bool]
    left_out: list[str]
    is_complete: bool
    reached_limit: bool


def guess(
    terms: Any,
    *,
    degree: int | Literal["auto"] = 0,
    characteristic: int = 0,
    order: str = "grevlex",
    algorithm: str | None = None,
    cone: Iterable[Iterable[int]] = (),
    lattice: Iterable[Iterable[int]] = (),
    hybrid: bool = False,
    confirmations: int | None = None,
    threads: int | None = None,
    seed: int | None = None,
    run_dir: Path | None = None,
    progress: ProgressOption = True,
) -> Recurrences:
    """Guesses the linear recurrences of a sequence or a table. To find none is no error.

    The arguments that are not listed here are those of `solve`.

    Args:
        terms: A sequence of rational numbers; nested lists, an array or a matrix; or a mapping from
            indices to terms. Or the text of a table, or the `pathlib.Path` of its file.
        degree: The highest degree of the coefficients in the indices, or "auto".
        order: The monomial order on the shifts.
        algorithm: One that `polyfleet guess --algorithm` takes.
        cone: The generators of the cone outside which no term is used.
        lattice: The generators of the lattice, one coset of which holds each relation's shifts.
        hybrid: Whether to add the relations that a Gröbner basis of the guessed ones shows.
        confirmations: How many terms must confirm a relation. By default, at least 2.

    >>> guess([0, 1, 1, 2, 3, 5, 8, 13]).relations
    ['x^2-x-1']
    """
    request = {
        "degree": None if degree == "auto" else whole("the degree", degree, 0, 1000),
        "characteristic": characteristic_of(characteristic),
        "order": str(order),
        "algorithm": None if algorithm is None else str(algorithm),
        "cone": [_vector(generator) for generator in cone],
        "lattice": [_vector(generator) for generator in lattice],
        "hybrid": bool(hybrid),
        "confirmations": None,
    }
    if confirmations is not None:
        request["confirmations"] = whole("confirmations", confirmations, 0, 2**32 - 1)
    if isinstance(terms, os.PathLike):
        with open(terms, "rb") as file:
            terms = file.read()
    if isinstance(terms, str):
        terms = encoded(terms)
    elif not isinstance(terms, bytes):
        terms = list(_indexed(terms, []))
    with Call(threads, seed, run_dir, progress) as call:
        try:
            return Recurrences(**_native.guess(terms, request, call))
        except InputError as error:
            if isinstance(terms, bytes):
                raise
            # The user has never seen the lines that the terms were written in.
            cause = str(error).splitlines()[0]
            raise InputError(re.sub(r"^line \d+, column \d+: ", "", cause)) from None


def _vector(entries: Any) -> list[int]:
    entries = entries if isinstance(entries, Iterable) else [entries]
    return [whole("an index", entry, -(2**31), 2**31 - 1) for entry in entries]


def _indexed(table: Any, index: list[int]) -> Iterator[tuple[list[int], str]]:
    """The terms of the part of a table that stands at `index`, each with its whole index."""
    if len(index) > _MOST_INDICES:
        raise InputError(f"a table has at most {_MOST_INDICES} indices")
    table = table.tolist() if hasattr(table, "tolist") else table
    text = encoded(table).decode(errors="replace") if isinstance(table, str) else number_text(table)
    if text is not None and index:
        yield index, text
    elif isinstance(table, Mapping):
        for key, part in table.items():
            if not (entries := _vector(key)):
                raise InputError("an index is empty")
            yield from _indexed(part, index + entries)
    elif isinstance(table, Iterable) and not isinstance(table, (set, frozenset)):
        for place, part in enumerate(table):
            yield from _indexed(part, [*index, place])
    else:
        at = f"at {index}: " if index else ""
        raise InputError(f"{at}{type(table).__name__} is no rational number or list of them")

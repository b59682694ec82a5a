"""Gröbner bases."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from . import _native
from ._call import Call, Path, ProgressOption
from ._numbers import whole
from ._system import read


class Basis(list[Any]):
    """The list of the monic polynomials of a reduced basis, by ascending leading monomial.

    Attributes:
        variables: The variables that were not eliminated.
        dimension: The dimension of the ideal, or -1 for the unit ideal.
        degree: The degree of the ideal, or None from 2^64 on.
        normal_forms: The normal form of each polynomial of `reduce`.
    """

    variables: list[Any]
    dimension: int
    degree: int | None
    normal_forms: list[Any]


def groebner(
    polynomials: Any,
    variables: Any = None,
    *,
    order: str | None = None,
    eliminate: int = 0,
    reduce: Any = (),
    leading: bool = False,
    values: Mapping[Any, Any] | None = None,
    characteristic: int | None = None,
    saturate: Any = (),
    colon: Any = (),
    threads: int | None = None,
    seed: int | None = None,
    run_dir: Path | None = None,
    progress: ProgressOption = True,
) -> Basis:
    """Computes the reduced Gröbner basis, as a list of the input's kind.

    The arguments that are not listed here are those of `solve`. Assumptions on symbols are ignored.

    Args:
        polynomials: The generators, in any form that `solve` takes. A denominator saturates.
        variables: The variables, from the largest down.
        order: "grevlex", "lex", "weighted:W1,W2,..." or "block:N1,N2,...". The default is
            grevlex, or for the elements of a SymPy ring, the ring's order.
        eliminate: How many of the first variables to eliminate.
        reduce: Polynomials whose `normal_forms` are wanted.
        leading: Whether to compute only the leading monomials.

    >>> groebner(["x*y - 1", "x^2 - y"], ["x", "y"], order="lex")
    ['y^3-1', 'x-y^2']
    """
    eliminate = whole("eliminate", eliminate, 0, 2**32 - 1)
    with Call(threads, seed, run_dir, progress) as call:
        given = read(polynomials, variables, characteristic, values, assumptions=False)
        if order is None and given.model is not None:
            from ._symbolic import default_order

            order = default_order(given.model)
        order = "grevlex" if order is None else str(order)
        request = {
            "order": order,
            "eliminate": eliminate,
            "leading": bool(leading),
            "saturate": given.polynomials("saturate", saturate),
            "colon": given.polynomials("colon", colon),
            "reduce": given.polynomials("reduce", reduce),
            "as_terms": given.writer is not None,
        }
        found = _native.groebner(given.system, request, call)
    basis = Basis(found["polynomials"])
    basis.variables, basis.normal_forms = given.variables[eliminate:], found["normal_forms"]
    basis.dimension = -1 if found["dimension"] is None else found["dimension"]
    basis.degree = found["degree"]
    if given.writer is not None:
        from ._symbolic import polynomial

        ring = basis.variables, given.system.characteristic, order, given.model
        for listed in basis, basis.normal_forms:
            listed[:] = [polynomial(terms, *ring) for terms in listed]
    return basis

"""From a coordinate's box to the algebraic number in it.

A box holds one solution, but one of its sides may hold several roots of a polynomial. So each
choice among candidates narrows the boxes until only one is left.
"""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from . import _native
from ._call import Call, ProgressOption
from ._errors import SolverError
from ._numbers import fraction, integer

Interval = tuple[Fraction, Fraction]

_MOST_PRECISION = 2**20


class Solved:
    """The extension's answer, with those that have been refined from it."""

    def __init__(
        self,
        native: _native.Answer,
        names: list[str],
        wanted: Mapping[str, int],
        threads: int | None,
        progress: ProgressOption,
    ) -> None:
        self.native, self.names, self.wanted = native, names, wanted
        self._threads, self._progress = threads, progress
        self._refined = {(wanted["precision"], bool(wanted["algebraic"])): self}
        self._isolated: dict[tuple[str, ...], Solved] = {}
        self._sides: dict[tuple[bool, int, int], list[Interval]] = {}

    @cached_property
    def document(self) -> dict[str, Any]:
        document: dict[str, Any] = json.loads(self.native.json(), parse_int=integer)
        return document

    def call(self) -> Call:
        return Call(self._threads, progress=self._progress)

    def sides(self, is_complex: bool, index: int, variable: int) -> list[Interval]:
        """The real side of a coordinate, and for a complex solution its imaginary side."""
        key = is_complex, index, variable
        if key not in self._sides:
            ends = filter(None, self.native.sides(*key))
            self._sides[key] = [(fraction(low), fraction(high)) for low, high in ends]
        return self._sides[key]

    def refinements(self, *, algebraic: bool) -> Iterator[Solved]:
        """This answer at its own precision, and then at ever higher ones."""
        precision = self.wanted["precision"]
        while True:
            if (precision, algebraic) not in self._refined:
                changes = {"precision": precision, "algebraic": algebraic, "certify": False}
                wanted = {**self.wanted, **changes}
                with self.call() as call:
                    self._refined[precision, algebraic] = self._beside(
                        self.native.refine(wanted, call), self.names, wanted
                    )
            yield self._refined[precision, algebraic]
            if precision == _MOST_PRECISION:
                raise SolverError(f"{precision} bits do not tell the candidates apart")
            precision = min(max(2 * precision, 64), _MOST_PRECISION)

    def roots_of(self, polynomial: list[str]) -> Solved:
        """The real roots of a polynomial in one variable, in ascending order."""
        key = tuple(polynomial)
        if key not in self._isolated:
            system = _native.System(f"x\n0\n{_sum(polynomial, 'x')}".encode(), None, None, [])
            wanted = {**self.wanted, "complex": False, "algebraic": False, "certify": False}
            with self.call() as call:
                native = _native.solve(system, wanted, [], [], call)
            self._isolated[key] = self._beside(native, ["x"], wanted)
        return self._isolated[key]

    def _beside(
        self, native: _native.Answer, names: list[str], wanted: Mapping[str, int]
    ) -> Solved:
        return Solved(native, names, wanted, self._threads, self._progress)


class Place(NamedTuple):
    """One coordinate of one solution."""

    solved: Solved
    is_complex: bool
    solution: int
    variable: int

    def sides(self) -> list[Interval]:
        return self.solved.sides(self.is_complex, self.solution, self.variable)

    def narrowed(self, *, algebraic: bool) -> Iterator[Place]:
        """The same coordinate in ever narrower boxes. Refining may change the solutions' order."""
        variables = range(len(self.solved.names))
        box = [self._replace(variable=variable).sides() for variable in variables]
        for solved in self.solved.refinements(algebraic=algebraic):
            matches = [
                index
                for index in range(len(solved.native.multiplicities(self.is_complex) or []))
                if all(meet(box[x], solved.sides(self.is_complex, index, x)) for x in variables)
            ]
            if len(matches) == 1:
                yield self._replace(solved=solved, solution=matches[0])

    def minimal_polynomial(self) -> tuple[list[str], str | None]:
        """For a real coordinate, its minimal polynomial, and its radicals if it has those."""
        place = next(self.narrowed(algebraic=True))
        found = place.solved.native.minimal_polynomial(place.solution, place.variable)
        assert found is not None
        return found


def real_number(place: Place) -> Any:
    """A real coordinate as SymPy's radicals, or else as a CRootOf."""
    import sympy

    polynomial, _ = place.minimal_polynomial()
    roots = place.solved.roots_of(polynomial)
    count = len(roots.native.multiplicities(False) or [])
    for narrow, isolated in zip(place.narrowed(algebraic=True), roots.refinements(algebraic=False)):
        matches = [k for k in range(count) if meet(narrow.sides(), isolated.sides(False, k, 0))]
        if len(matches) == 1:
            break
    _, radicals = narrow.minimal_polynomial()
    if radicals is None:
        # SymPy numbers the real roots first, in ascending order.
        return sympy.CRootOf(_univariate(polynomial), matches[0], radicals=False)
    # The text is the solver's own. Its numbers go in under names, as they may be too long to parse.
    numbers = {
        f"n{k}": sympy.Integer(integer(n)) for k, n in enumerate(re.findall(r"\d+", radicals))
    }
    names = iter(numbers)
    return sympy.sympify(re.sub(r"\d+", lambda _: next(names), radicals), locals=numbers)


def complex_number(place: Place) -> Any:
    """A coordinate of a complex solution, among SymPy's roots of the polynomial of its values."""
    candidates = _univariate(_values_polynomial(place)).all_roots(radicals=True)
    for narrow in place.narrowed(algebraic=bool(place.solved.wanted["algebraic"])):
        digits = max(narrow.solved.wanted["precision"] // 8, 15)
        candidates = [it for it in candidates if meet(narrow.sides(), _enclosure(it, digits))]
        if len(candidates) <= 1:
            break
    if not candidates:
        raise SolverError("SymPy's roots of the coordinate's polynomial all miss its box")
    return candidates[0]


def _values_polynomial(place: Place) -> list[str]:
    """Eliminates t from the parametrization of a coordinate. The ideal is radical, and so the
    polynomial is square-free."""
    parts = place.solved.document["parametrization"]
    name = place.solved.names[place.variable]
    coordinate = parts["coordinates"][parts.get("variables", place.solved.names).index(name)]
    w, derivative = _sum(parts["eliminant"], "t"), _sum(parts["denominator"], "t")
    relation = f"{coordinate['scale']}*({derivative})*x+{_sum(coordinate['numerator'], 't')}"
    system = _native.System(f"t,x\n0\n{w},\n{relation}".encode(), None, None, [])
    request = {"order": "grevlex", "eliminate": 1, "leading": False, "as_terms": True}
    with place.solved.call() as call:
        basis = _native.groebner(
            system, {**request, "saturate": [], "colon": [], "reduce": []}, call
        )
    terms = {dict(powers).get(0, 0): c for c, powers in basis["polynomials"][0]}
    return [terms.get(exponent, "0") for exponent in range(max(terms) + 1)]


def _enclosure(number: Any, digits: int) -> list[Interval]:
    """A box around a SymPy number, a thousand times wider than its evaluation should need."""
    import sympy

    parts = [sympy.Rational(part) for part in number.evalf(digits).as_real_imag()]
    middles = [Fraction(int(part.p), int(part.q)) for part in parts]
    radius = max(map(abs, middles)) / 10 ** (digits - 3)
    return [(middle - radius, middle + radius) for middle in middles]


def _univariate(coefficients: list[str]) -> Any:
    import sympy

    descending = [sympy.Rational(fraction(c)) for c in reversed(coefficients)]
    f = sympy.PurePoly(descending, sympy.Symbol("x"))
    return f.clear_denoms(convert=True)[1]


def _sum(coefficients: list[str], name: str) -> str:
    return "+".join(f"({c})*{name}^{k}" for k, c in enumerate(coefficients)) or "0"


def meet(first: list[Interval], second: list[Interval]) -> bool:
    """Whether two closed boxes have a point in common."""
    return all(a[0] <= b[1] and b[0] <= a[1] for a, b in zip(first, second))

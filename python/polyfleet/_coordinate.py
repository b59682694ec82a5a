"""One coordinate of a solution."""

from __future__ import annotations

import cmath
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from fractions import Fraction
from functools import cached_property
from numbers import Rational
from typing import Any

from ._errors import SolverError
from ._exact import Place, complex_number, meet, real_number
from ._numbers import integer, rational
from ._system import is_symbolic

DIGITS = 12


class Coordinate:
    """An algebraic number, known by a box around it. `float` and `complex` give its middle, and
    `==` compares it exactly."""

    def __init__(self, place: Place) -> None:
        self._place = place

    @property
    def box(self) -> tuple[Fraction, Fraction]:
        """The ends of a closed interval around the number, or around its real part."""
        return self._place.sides()[0]

    @property
    def imaginary_box(self) -> tuple[Fraction, Fraction]:
        """The same for the imaginary part. Both ends are zero if the number is real."""
        return (*self._place.sides(), (Fraction(0), Fraction(0)))[1]

    @property
    def exact(self) -> Fraction | None:
        """The number as a Fraction, if it has been found to be rational."""
        low, high = self.box
        return low if low == high and not any(self.imaginary_box) else None

    @property
    def minimal_polynomial(self) -> list[int] | None:
        """Coprime coefficients from the constant up, the last of them positive. It is None in the
        list of complex solutions. The first use computes those of all real solutions."""
        if self._place.is_complex:
            return None
        return [integer(c) for c in self._place.minimal_polynomial()[0]]

    def to_sympy(self) -> Any:
        """The number exactly: SymPy's Rational, radicals, or a CRootOf. `sympify` calls this."""
        return self._symbolic

    _sympy_ = to_sympy

    @cached_property
    def _symbolic(self) -> Any:
        sides = [self.box, self.imaginary_box]
        if all(low == high for low, high in sides):
            return _point(sides)
        return (complex_number if self._place.is_complex else real_number)(self._place)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, (Rational, float, complex)) and not is_symbolic(other):
            if isinstance(other, Rational):
                parts = rational(other), Fraction(0)
            elif cmath.isfinite(other):
                parts = Fraction(other.real), Fraction(other.imag)
            else:
                return False
            sides = [(part, part) for part in parts]
        elif isinstance(other, Coordinate):
            sides = [other.box, other.imaginary_box]
        elif is_symbolic(other):
            return self._equals(other)
        else:
            return NotImplemented
        own = [self.box, self.imaginary_box]
        if not meet(own, sides):
            return False
        if all(low == high for low, high in own + sides):
            return True
        if isinstance(other, Coordinate):
            return self._place == other._place or self._equals(other.to_sympy())
        return self._equals(_point(sides))

    def _equals(self, number: Any) -> bool:
        verdict = self.to_sympy().equals(number)
        if verdict is None:
            raise SolverError(f"SymPy cannot decide whether {self!r} is {number}")
        return bool(verdict)

    def __bool__(self) -> bool:
        # Zero is always found exactly.
        return any(self.box + self.imaginary_box)

    def __float__(self) -> float:
        if any(self.imaginary_box):
            raise TypeError("the coordinate is not real: use complex()")
        return float(_middle(self.box))

    def __complex__(self) -> complex:
        return complex(float(_middle(self.box)), float(_middle(self.imaginary_box)))

    def __format__(self, specification: str) -> str:
        if not specification:
            return repr(self)
        return format(complex(self) if any(self.imaginary_box) else float(self), specification)

    def __repr__(self) -> str:
        return self._text(DIGITS)

    def _text(self, digits: int) -> str:
        real, imaginary = (_decimal(side, digits) for side in (self.box, self.imaginary_box))
        if imaginary == "0":
            return real
        if real == "0":
            return f"{imaginary}*I"
        return f"{real} {'-' if imaginary[0] == '-' else '+'} {imaginary.lstrip('-')}*I"


def _point(sides: list[tuple[Fraction, Fraction]]) -> Any:
    """SymPy's number for a box that is one point."""
    import sympy

    real, imaginary = (sympy.Rational(it.numerator, it.denominator) for it, _ in sides)
    return real + imaginary * sympy.I


def _middle(side: tuple[Fraction, Fraction]) -> Fraction:
    return (side[0] + side[1]) / 2


def _decimal(side: tuple[Fraction, Fraction], digits: int) -> str:
    """A short fraction as it is. Otherwise so many digits, or as many as the side settles."""
    value = _middle(side)
    if side[0] == side[1] and abs(value.numerator) * value.denominator < 10**DIGITS:
        return str(value)
    if width := side[1] - side[0]:
        digits = max(1, min(digits, (int(abs(value) / width).bit_length() - 1) * 3 // 10))
    context = Context(prec=digits, Emin=MIN_EMIN, Emax=MAX_EMAX)
    return f"{context.divide(Decimal(value.numerator), Decimal(value.denominator)):g}"

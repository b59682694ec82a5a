"""One coordinate of a solution."""

from __future__ import annotations

from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any

from ._exact import Place, complex_number, real_number
from ._numbers import integer

_MOST_DIGITS = 12


class Coordinate:
    """An algebraic number, known by a box around it. `float` and `complex` give its middle."""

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
        import sympy

        sides = self.box, self.imaginary_box
        if all(low == high for low, high in sides):
            real, imaginary = (sympy.Rational(it.numerator, it.denominator) for it, _ in sides)
            return real + imaginary * sympy.I
        return (complex_number if self._place.is_complex else real_number)(self._place)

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
        # The last digit is within one unit of the number's.
        digits = max(
            1, min(_MOST_DIGITS, max(self._place.solved.wanted["precision"], 16) * 3 // 10)
        )
        real, imaginary = (_decimal(side, digits) for side in (self.box, self.imaginary_box))
        if imaginary == "0":
            return real
        if real == "0":
            return f"{imaginary}*I"
        return f"{real} {'-' if imaginary[0] == '-' else '+'} {imaginary.lstrip('-')}*I"


def _middle(side: tuple[Fraction, Fraction]) -> Fraction:
    return (side[0] + side[1]) / 2


def _decimal(side: tuple[Fraction, Fraction], digits: int) -> str:
    """A short fraction as it is, and otherwise so many digits, however large or small it is."""
    value = _middle(side)
    if side[0] == side[1] and abs(value.numerator) * value.denominator < 10**_MOST_DIGITS:
        return str(value)
    context = Context(prec=digits, Emin=MIN_EMIN, Emax=MAX_EMAX)
    return f"{context.divide(Decimal(value.numerator), Decimal(value.denominator)):g}"

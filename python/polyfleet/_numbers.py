"""Numbers of any length as text, and back."""

from __future__ import annotations

import numbers
import operator
from decimal import Decimal
from fractions import Fraction
from typing import Any

from . import _native
from ._errors import InputError

# However `sys.set_int_max_str_digits` is set, Python converts 640 digits.
_SHORT_DIGITS = 600
_SHORT_BITS = 1900


def integer_text(n: int) -> str:
    return str(n) if n.bit_length() < _SHORT_BITS else _native.to_decimal(format(n, "x"))


def integer(text: str) -> int:
    return int(text) if len(text) < _SHORT_DIGITS else int(_native.to_hexadecimal(text), 16)


def fraction(text: str) -> Fraction:
    numerator, _, denominator = text.partition("/")
    return Fraction(integer(numerator), integer(denominator or "1"))


def rational(value: Any) -> Fraction:
    """Any library's rational number. The numerator and the denominator of Sage's are methods."""
    parts = value.numerator, value.denominator
    return Fraction(*(int(part() if callable(part) else part) for part in parts))


def ratio_text(numerator: int, denominator: int) -> str:
    text = integer_text(numerator)
    return text if denominator == 1 else f"{text}/{integer_text(denominator)}"


def number_text(value: Any) -> str | None:
    """The exact text of a number, or None for any other object. A float means what it prints as."""
    if isinstance(value, bool):
        return None
    if isinstance(value, numbers.Rational):
        exact = rational(value)
        return ratio_text(exact.numerator, exact.denominator)
    # NumPy's floats of other widths print as the shortest decimal too.
    is_numpy = type(value).__module__ == "numpy" and isinstance(value, numbers.Real)
    if isinstance(value, (float, Decimal)) or is_numpy:
        text = repr(float(value)) if isinstance(value, float) else str(value).lower()
        if "n" in text:
            raise InputError(f"{value} is no finite number")
        # Without its point, 1e-3 could be a product with an unknown e.
        return text if "." in text else text.replace("e", ".0e")
    return None


def whole(name: str, value: Any, low: int, high: int) -> int:
    """The option `name` as an int, which must lie in the closed range."""
    try:
        number = operator.index(value)
    except TypeError:
        raise InputError(f"{name} must be an integer, not {type(value).__name__}") from None
    if not low <= number <= high:
        raise InputError(f"{name} must be from {low} to {high}")
    return number


def characteristic_of(value: Any) -> int:
    return whole("the characteristic", value, 0, 2**63 - 1)

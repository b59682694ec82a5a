"""SymPy's expressions as the solver's text, and polynomials back.

An expression is written from its tree, never by `str`. A symbol whose name could be read as
anything else goes under an alias, so that a name stays a name.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from fractions import Fraction
from typing import Any

import sympy
from sympy.core.assumptions import assumptions, check_assumptions
from sympy.core.function import AppliedUndef
from sympy.matrices.expressions.matexpr import MatrixElement
from sympy.polys.rings import PolyElement

from ._errors import InputError
from ._numbers import fraction, number_text, ratio_text
from ._system import label

# What can be an unknown.
_ATOMS = (sympy.Symbol, sympy.Indexed, MatrixElement, AppliedUndef, sympy.Derivative)

_FUNCTIONS = {getattr(sympy, name): name for name in ("sin", "cos", "tan", "cot", "sec", "csc")}
_RELATIONS = {"==": "=", "!=": "!=", "<": "<", "<=": "<=", ">": ">", ">=": ">="}

_PLAIN_NAME = re.compile(r"[A-Za-zα-ορ-ω][A-Za-z0-9_]*")
# The words that the writer uses, and those that the reader of text without a header knows.
_RESERVED = {"I", "im", "pi", "Pi", "and", "or", "not", *_FUNCTIONS.values()}
_ALIAS = re.compile(r"\b_s\d+\b")

# Each assumption comes before those that it implies.
_SIGNS = {
    "zero": "=",
    "positive": ">",
    "negative": "<",
    "nonnegative": ">=",
    "nonpositive": "<=",
    "nonzero": "!=",
}

# The shortest decimal of a Float is sought up to this precision, in bits.
_MOST_SHORTENED_BITS = 1000


class Writer:
    """Writes expressions in the symbols of one system."""

    def __init__(
        self,
        expressions: Sequence[Any],
        unknowns: Sequence[Any] | None,
        parameters: Mapping[Any, Any],
        *,
        keeps_names: bool,
    ) -> None:
        """With `keeps_names`, some equations are text, so an alias would split an unknown in two."""
        self._keeps_names = keeps_names
        self._present = list(dict.fromkeys(it for f in expressions for it in _atoms(f)))
        self._taken: set[str] = set()
        self.names: dict[Any, str] = {}
        known = [self._resolved(parameter) for parameter in parameters]
        if unknowns is None:
            ordered = [it for f in expressions for it in _generators(f) if isinstance(it, _ATOMS)]
            ordered += sorted(self._present, key=_natural_key)
            self.unknowns = [it for it in dict.fromkeys(ordered) if it not in known]
        else:
            self.unknowns = [self._resolved(unknown) for unknown in unknowns]
        for symbol in self.unknowns + known:
            if symbol in self.names:
                raise InputError(f"{symbol} is listed twice among the variables and the values")
            self._add(symbol)

    def declare(self, name: str) -> Any:
        """The symbol for a name that only a text has."""
        symbol = sympy.Symbol(name)
        self.names[symbol] = name
        return symbol

    def parameter(self, given: Any, value: Any) -> str:
        """The name of a parameter. SymPy may have used its assumptions, so `value` must meet them."""
        symbol, number = self._resolved(given), value
        if not isinstance(value, sympy.Basic):
            number = None
            with suppress(ValueError, ZeroDivisionError):
                number = sympy.Rational(Fraction(number_text(value) or str(value)))
        if len(_facts(symbol)) > 1 and (number is None or not check_assumptions(number, symbol)):
            raise InputError(f"the value of {symbol} is not known to meet the assumptions on it")
        return self.names[symbol]

    def substitute(self, given: Any, text: str) -> None:
        """Makes what is written from now on have the value of a parameter in place of its name."""
        self.names[self._resolved(given)] = f"({text})"

    def assumed_conditions(self) -> list[str]:
        relations = ((unknown, assumed_relation(unknown)) for unknown in self.unknowns)
        return [f"{self.names[it]} {relation} 0" for it, relation in relations if relation]

    def in_users_names(self, message: str) -> str:
        symbols = {name: symbol for symbol, name in self.names.items()}
        return _ALIAS.sub(lambda alias: str(symbols.get(alias[0], alias[0])), message)

    def write(self, item: Any) -> str:
        """The text of an expression, a relation or a conjunction of those."""
        try:
            if isinstance(item, (sympy.Poly, PolyElement)):
                return self._expression(item.as_expr())
            if isinstance(item, sympy.And) and all(it.is_Relational for it in item.args):
                return ", ".join(map(self.write, item.args))
            if item is sympy.true or item is sympy.false:
                return "0" if item else "1"
            if item.is_Relational:
                left, right = map(self._expression, item.args)
                return f"{left} {_RELATIONS[item.rel_op]} {right}"
            return self._expression(item)
        except RecursionError:
            raise InputError("the expression is nested too deeply") from None

    def _expression(self, f: Any) -> str:
        if f.is_Add:
            terms = map(self._expression, f.args)
            return "".join(it if it[0] == "-" else "+" + it for it in terms).lstrip("+")
        if f.is_Mul:
            first, *others = f.args
            head = self._expression(first) if first.is_Number else self._operand(first)
            return "*".join([head, *map(self._operand, others)])
        if f.is_Pow:
            base, exponent = f.args
            power = self._operand(exponent)
            return (
                f"({self._expression(base)})^{power}"
                if base.is_Pow
                else f"{self._operand(base)}^{power}"
            )
        if f.is_Rational:
            return ratio_text(f.p, f.q)
        if f.is_Float:
            return _float_text(f)
        if isinstance(f, _ATOMS):
            return self._symbol(f)
        if f is sympy.I or f is sympy.pi:
            return str(f)
        if f.func in _FUNCTIONS:
            return f"{_FUNCTIONS[f.func]}({self._expression(f.args[0])})"
        raise InputError(
            f"{type(f).__name__} is not supported: an equation may have sums, products, rational "
            "powers, and sin, cos, tan, cot, sec and csc"
        )

    def _operand(self, f: Any) -> str:
        text = self._expression(f)
        is_bare = f.is_Symbol or f.is_Pow or (f.is_Integer and f.p >= 0)
        return text if is_bare else f"({text})"

    def _symbol(self, symbol: Any) -> str:
        if symbol not in self.names:
            namesake = any(str(symbol) == str(other) for other in self.names)
            hint = ", though another symbol of that name is" if namesake else ""
            raise InputError(f"{symbol} is neither among the variables nor in values{hint}")
        return self.names[symbol]

    def _resolved(self, given: Any) -> Any:
        """The symbol that the user means by a symbol or by its name."""
        if isinstance(given, str):
            named = [symbol for symbol in self._present if label(symbol) == given]
            if len(named) > 1:
                raise InputError(f"several symbols are named {given}: give the symbol itself")
            return named[0] if named else sympy.Symbol(given)
        if isinstance(given, PolyElement):
            given = given.as_expr()
        if not isinstance(given, _ATOMS):
            raise InputError(f"a variable is a string or a symbol, not {type(given).__name__}")
        return given

    def _add(self, symbol: Any) -> None:
        if isinstance(symbol, sympy.Derivative) and not isinstance(symbol.expr, AppliedUndef):
            raise InputError(f"{symbol} is not evaluated: call doit()")
        if not symbol.is_commutative:
            raise InputError(f"{symbol} does not commute")
        name = label(symbol)
        if not _PLAIN_NAME.fullmatch(name) or name in _RESERVED or name in self._taken:
            if self._keeps_names:
                raise InputError(f"the symbol {name!r} cannot be mixed with text: rename it")
            name = f"_s{len(self.names)}"
        self._taken.add(name)
        self.names[symbol] = name


def assumed_relation(symbol: Any) -> str | None:
    """How the assumptions on `symbol` compare it with zero, if they do. Others are refused, unless
    they hold at every real solution of that sign."""
    facts = _facts(symbol)
    if len(facts) <= 1:
        return None
    signs = (it for it in _SIGNS if facts.get(it) or facts.get(f"extended_{it}"))
    sign = next(signs, "nonzero" if facts.get("zero") is False else None)
    implied = sympy.Dummy(real=True, algebraic=True, **({sign: True} if sign else {})).assumptions0
    if others := sorted(name for name, value in facts.items() if implied.get(name) != value):
        listed = ", ".join(f"{name}={facts[name]}" for name in others)
        raise InputError(f"only a sign can be assumed of an unknown, and {symbol} has {listed}")
    return _SIGNS[sign] if sign else None


def _facts(symbol: Any) -> dict[str, bool]:
    """What is assumed of `symbol`. Without assumptions, that is only that it commutes."""
    return dict(symbol.assumptions0 if isinstance(symbol, sympy.Symbol) else assumptions(symbol))


def common_characteristic(expressions: Sequence[Any], given: int | None) -> int | None:
    """The characteristic that is given, or that the polynomials over finite fields have."""
    domains = (_domain(f) for f in expressions if isinstance(f, (sympy.Poly, PolyElement)))
    moduli = {int(domain.mod) for domain in map(_ground, domains) if domain.is_FiniteField}
    fields = moduli if given is None else moduli | {given}
    if len(fields) > 1:
        raise InputError(f"the input has several characteristics: {sorted(fields)}")
    return next(iter(fields), None)


def model(items: Sequence[Any]) -> Any:
    """The first item, if all are instances of Poly or all are elements of one ring."""
    first = next(iter(items), None)
    if all(isinstance(it, sympy.Poly) for it in items):
        return first
    is_element = all(isinstance(it, PolyElement) and it.ring == items[0].ring for it in items)
    return first if is_element else None


def default_order(like: Any) -> str:
    """The order of the ring, if `like` is an element of one."""
    order = str(like.ring.order) if isinstance(like, PolyElement) else "grevlex"
    if order not in ("lex", "grevlex"):
        raise InputError(f"the ring's order {order} is not supported: give another as order")
    return order


def polynomial(
    terms: Sequence[tuple[str, Sequence[tuple[int, int]]]],
    variables: Sequence[Any],
    characteristic: int,
    order: str,
    like: Any,
) -> Any:
    """The polynomial with these `terms`: of the class of `like`, or else an expression. A ring has
    an order, so its elements are given only for an `order` that SymPy has too."""
    f = sympy.Add(
        *(
            sympy.Mul(sympy.Rational(fraction(c)), *(variables[x] ** e for x, e in powers))
            for c, powers in terms
        )
    )
    field = sympy.GF(characteristic) if characteristic else sympy.QQ
    if isinstance(like, PolyElement) and order in ("lex", "grevlex"):
        return sympy.ring(variables, field, order)[0](f)
    return sympy.Poly(f, *variables, domain=field) if isinstance(like, sympy.Poly) else f


def _domain(f: Any) -> Any:
    return f.ring.domain if isinstance(f, PolyElement) else f.domain


def _ground(domain: Any) -> Any:
    return _ground(domain.domain) if domain.is_Composite else domain


def _generators(f: Any) -> Sequence[Any]:
    if isinstance(f, PolyElement):
        return tuple(f.ring.symbols)
    return f.gens if isinstance(f, sympy.Poly) else ()


def _atoms(f: Any) -> Iterator[Any]:
    stack, seen = [f.as_expr() if isinstance(f, (sympy.Poly, PolyElement)) else f], set()
    while stack:
        node = stack.pop()
        if isinstance(node, _ATOMS):
            yield node
        elif id(node) not in seen:
            seen.add(id(node))
            stack.extend(node.args)


def _natural_key(symbol: Any) -> tuple[Any, ...]:
    """Sorts by name as the reader of text does, with x2 before x10."""
    parts = re.split(r"([0-9]+)", label(symbol))
    key = [(len(it), it) if place % 2 else it for place, it in enumerate(parts)]
    return key, getattr(symbol, "dummy_index", 0)


def _float_text(f: Any) -> str:
    """The shortest decimal that gives the Float back, at its own precision."""
    if f._prec <= _MOST_SHORTENED_BITS:
        # Any decimal with this many digits comes back from that precision.
        least = max(1, int((f._prec - 1) * 0.30102))
        exact = Decimal(str(sympy.Float(f, least + 30)))
        for digits in range(least, least + 4):
            rounded = Context(prec=digits, Emin=MIN_EMIN, Emax=MAX_EMAX).plus(exact)
            if sympy.Float(f"{rounded:e}", precision=f._prec)._mpf_ == f._mpf_:
                return str(number_text(rounded))
    return str(f)

"""From what the user gives to the solver's system.

`read` is the place to start. Strings go to the reader as they are. `_symbolic.py` writes SymPy's
expressions, and is imported only once there is one.
"""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Iterator, Mapping, MappingView, MutableSequence
from typing import TYPE_CHECKING, Any, NamedTuple

from . import _native
from ._errors import InputError
from ._numbers import characteristic_of, number_text

if TYPE_CHECKING:
    from ._symbolic import Writer

_COLLECTIONS = (MutableSequence, tuple, set, frozenset, Iterator, MappingView)
_LONGEST_PATH = 4096
_PLACE = re.compile(r"line (\d+), column (\d+): ")
_LINE_END = re.compile(r"\r\n|[\n\r\x85\u2028\u2029]")


class Input(NamedTuple):
    """A system that has been read."""

    system: _native.System
    # The unknowns as the user knows them, in the order of `system.variables`.
    variables: list[Any]
    # There is none if the equations were all text.
    writer: Writer | None
    # One of the equations if they all are SymPy's polynomials of one class, and otherwise None.
    model: Any = None

    def polynomials(self, option: str, given: Any) -> list[str]:
        """The text of each polynomial of an option, which may be one alone."""
        texts = []
        for number, item in enumerate(_items(given, option), 1):
            texts.append(_at(f"{option} {number}", _text, item, self.writer))
        return texts


def is_symbolic(value: Any) -> bool:
    """Whether `value` is one of SymPy's expressions or polynomials. It does not import SymPy."""
    sympy = sys.modules.get("sympy")
    return sympy is not None and isinstance(value, (sympy.Basic, sympy.polys.rings.PolyElement))


def label(variable: Any) -> str:
    """The name that a user would type for an unknown. SymPy prints a Dummy with a mark before it."""
    return str(variable.name if getattr(variable, "is_Symbol", False) else variable)


def encoded(text: str) -> bytes:
    # The reader refuses a lone surrogate, and says where it is.
    return text.encode(errors="surrogatepass")


def read(
    equations: Any,
    variables: Any,
    characteristic: int | None,
    values: Mapping[Any, Any] | None,
    *,
    assumptions: bool,
) -> Input:
    """Reads a system. With `assumptions`, the signs that symbols have become conditions."""
    field = None if characteristic is None else characteristic_of(characteristic)
    unknowns = None if variables is None else _unknowns(variables)
    if not isinstance(values, (Mapping, type(None))):
        raise InputError("values must map each parameter to its value")
    values = values or {}
    if isinstance(equations, os.PathLike):
        with open(equations, "rb") as file:
            equations = file.read()
    if isinstance(equations, (str, bytes)):
        text = encoded(equations) if isinstance(equations, str) else equations
        try:
            return _read_text(text, unknowns, field, values, assumptions)
        except InputError as error:
            if len(text) < _LONGEST_PATH and os.path.isfile(text):
                raise InputError(f"{error}\nTo read that file, give a pathlib.Path.") from None
            raise
    items = _items(equations, "the equations")
    has_text = any(isinstance(item, str) for item in items)
    if any(map(is_symbolic, items if has_text else items + (unknowns or []))):
        return _read_symbolic(items, unknowns, field, values, assumptions)
    texts = [_at(f"equation {n}", _text, item, None) for n, item in enumerate(items, 1)]
    try:
        return _read_text(_listed(texts), unknowns, field, values, assumptions)
    except InputError as error:
        raise InputError(_relocated(str(error), texts, items)) from None


def _read_text(
    text: bytes,
    unknowns: list[Any] | None,
    field: int | None,
    values: Mapping[Any, Any],
    assumptions: bool,
) -> Input:
    names = None if unknowns is None else [_name(unknown) for unknown in unknowns]
    if assumptions and unknowns and any(map(is_symbolic, unknowns)):
        from ._symbolic import assumed_relation

        for unknown in filter(is_symbolic, unknowns):
            if relation := assumed_relation(unknown):
                advice = f"give its name, and write {unknown} {relation} 0 in the text"
                raise InputError(f"the assumption on {unknown} does not apply to text: {advice}")
    settings = [(_name(name), _at(f"{name}", _text, it, None)) for name, it in values.items()]
    system = _native.System(text, names, field, settings)
    if unknowns is not None and len(unknowns) != len(system.variables):
        raise InputError("each of the variables must be one name, and have no value")
    return Input(system, unknowns or system.variables, None)


def _read_symbolic(
    items: list[Any],
    unknowns: list[Any] | None,
    field: int | None,
    values: Mapping[Any, Any],
    assumptions: bool,
) -> Input:
    from . import _symbolic

    expressions = list(filter(is_symbolic, items))
    field = _symbolic.common_characteristic(expressions, field)
    has_text = any(isinstance(item, str) for item in items)
    writer = _symbolic.Writer(expressions, unknowns, values, keeps_names=has_text)
    texts = [_at(f"equation {n}", _text, item, writer) for n, item in enumerate(items, 1)]
    conditions = writer.assumed_conditions() if assumptions else []
    if field and any("<" in it or ">" in it for it in conditions):
        raise InputError(f"a symbol is assumed to have a sign, which means nothing modulo {field}")
    texts += conditions
    settings = [
        (writer.parameter(name, it), _at(f"{name}", _text, it, None)) for name, it in values.items()
    ]
    names = [writer.names[unknown] for unknown in writer.unknowns]
    if not names and not has_text:
        raise InputError("the system has no unknown; SymPy may have decided its equations at once")
    try:
        if has_text:
            listed = None if unknowns is None else names
            system = _native.System(_listed(texts), listed, field, settings)
        else:
            # Under a header every name is an unknown, and reading is several times as fast.
            header = ",".join(writer.names.values()) + f"\n{field or 0}\n"
            text = header + "\n,\n".join(texts or ["0"])
            system = _native.System(encoded(text), None, None, settings)
    except InputError as error:
        message = _relocated(str(error), texts, items)
        raise InputError(writer.in_users_names(message)) from None
    symbols = {name: symbol for symbol, name in writer.names.items()}
    found = [symbols.get(name) or writer.declare(name) for name in system.variables]
    is_open = has_text and unknowns is None
    if not (set(writer.unknowns) <= set(found) if is_open else writer.unknowns == found):
        raise InputError("each of the variables must be one name, and have no value")
    for name, (_, value) in zip(values, settings):
        writer.substitute(name, value)
    return Input(system, found, writer, _symbolic.model(items))


def _items(given: Any, subject: str) -> list[Any]:
    """The items of a collection, or else `given` alone. Not all that can be iterated over is a
    collection: the polynomials of other libraries yield their coefficients."""
    kind = type(given).__name__
    if is_symbolic(given) and not getattr(given, "is_Matrix", False):
        return list(given) if kind in ("Tuple", "FiniteSet", "GroebnerBasis") else [given]
    if kind == "ndarray":
        return list(given.flat)
    if isinstance(given, Mapping):
        raise InputError(f"{subject} must be a list, not {kind}")
    is_array = getattr(given, "is_Matrix", False)
    return list(given) if is_array or isinstance(given, _COLLECTIONS) else [given]


def _unknowns(variables: Any) -> list[Any]:
    if isinstance(variables, str):
        return re.findall(r"(?:\[[^]]*\]|[^\s,])+", variables)
    unknowns = _items(variables, "the variables")
    # A set has no order, and the answer must not depend on hashes.
    return sorted(unknowns, key=str) if isinstance(variables, (set, frozenset)) else unknowns


def _name(variable: Any) -> str:
    if not (isinstance(variable, str) or is_symbolic(variable)):
        raise InputError(f"a variable is a string or a symbol, not {type(variable).__name__}")
    name = str(variable)
    if "=" in name or not name.isprintable():
        raise InputError(f"{name!r} is no name that a text can have")
    return name


def _text(item: Any, writer: Writer | None) -> str:
    if isinstance(item, str):
        code = re.sub(r"#.*", "", item)
        if sum(map(code.count, "([{")) != sum(map(code.count, ")]}")):
            raise InputError("its brackets do not match")
        return encoded(item).decode(errors="replace")
    if is_symbolic(item):
        from ._symbolic import Writer

        return (writer or Writer([item], None, {}, keeps_names=True)).write(item)
    if isinstance(item, bool):
        raise InputError(
            f"it is {item}: `==` and `!=` compare SymPy's expressions at once, so write Eq or Ne"
        )
    if (text := number_text(item)) is not None:
        return text
    if isinstance(item, complex):
        raise InputError("write a complex number with I, as in 1 + 2*I")
    raise InputError(
        f"{type(item).__name__} is no string, number or SymPy expression: pass str() of it"
    )


def _at(place: str, convert: Any, *arguments: Any) -> str:
    """Calls `convert`, and adds the `place` to an error."""
    try:
        text: str = convert(*arguments)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    return text


def _listed(texts: list[str]) -> bytes:
    """A list whose first item is on line 3, as under a header. Each comma has a line of its own,
    where no comment can hide it."""
    return encoded("\n[\n" + "\n,\n".join(texts or ["0"]) + "\n]")


def _relocated(message: str, texts: list[str], items: list[Any]) -> str:
    """Names the equation, in place of a line of the text that the user has never seen."""
    place = _PLACE.match(message)
    if place is None:
        return message
    line, cause = int(place[1]) - 2, message[place.end() :]
    for number, (text, item) in enumerate(zip(texts, items), 1):
        # An error at the comma after an equation is that equation's.
        lines = len(_LINE_END.findall(text)) + 2
        if 0 < line <= lines:
            if isinstance(item, str) and line < lines:
                row = f", line {line}" if lines > 2 else ""
                return f"equation {number}{row}, column {place[2]}: {cause}"
            return f"equation {number}: {cause.splitlines()[0]}"
        line -= lines
    return cause.splitlines()[0]

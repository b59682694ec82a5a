"""What solving gives."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any, TypeVar

from . import _display
from ._coordinate import DIGITS, Coordinate
from ._exact import Place, Solved
from ._system import Input, is_symbolic, label

Value = TypeVar("Value")


class Unknowns:
    """Finds an unknown by its symbol, or by its name if no other has that."""

    def __init__(self, variables: list[Any]) -> None:
        self.variables = variables
        self._places: dict[Any, int | None] = {}
        for place, variable in enumerate(variables):
            name = label(variable)
            self._places[name] = None if name in self._places else place
        self._places.update((it, place) for place, it in enumerate(variables))

    def place(self, key: Any) -> int:
        place = self._places.get(key)
        # A symbol finds a name, but never another symbol, which SymPy would tell from it.
        if place is None and is_symbolic(key) and label(key) in self.variables:
            place = self._places[label(key)]
        if place is None:
            raise KeyError(key)
        return place


class Point(Mapping[Any, Value]):
    """A value for each unknown, under its symbol or its name."""

    def __init__(self, unknowns: Unknowns, values: list[Value]) -> None:
        self._unknowns, self._values = unknowns, values

    def __getitem__(self, key: Any) -> Value:
        return self._values[self._unknowns.place(key)]

    def __iter__(self) -> Iterator[Any]:
        return iter(self._unknowns.variables)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return repr(dict(self))


class Solution(Point[Coordinate]):
    """A `Coordinate` for each unknown. Their boxes together hold exactly one solution.

    Attributes:
        multiplicity: It is 1 for a simple solution.
    """

    def __init__(self, unknowns: Unknowns, values: list[Coordinate], multiplicity: int) -> None:
        super().__init__(unknowns, values)
        self.multiplicity = multiplicity

    def to_sympy(self) -> dict[Any, Any]:
        """The exact value of each unknown, as `sympy.solve(..., dict=True)` gives it."""
        import sympy

        return {
            sympy.Symbol(key) if isinstance(key, str) else key: value.to_sympy()
            for key, value in self.items()
        }


class Answer:
    """What `solve` found. It prints as a table.

    Attributes:
        variables: The unknowns: symbols if they were given so, and otherwise names.
        characteristic: It is 0 for the rationals.
        dimension: The dimension of the set of complex solutions, or -1 if that is empty.
        degree: In dimension 0, the number of complex solutions with multiplicity.
        solution_count: The number of distinct complex solutions, or None if it is infinite.
            Inequalities do not change it.
        left_out: How many real solutions fail an inequality or make a radicand negative, or None
            if no such condition was applied.
    """

    def __init__(self, solved: Solved, given: Input) -> None:
        self._solved = solved
        self.variables: list[Any] = given.variables
        self.characteristic: int = given.system.characteristic
        dimension, degree, self.solution_count, self.left_out = solved.native.counts()
        self.dimension: int = -1 if dimension is None else dimension
        self.degree: int = int(solved.document["degree"]) if degree is None else degree

    @cached_property
    def real_solutions(self) -> list[Solution] | None:
        """The real solutions that meet the conditions. It is None over a prime field, in positive
        dimension, and with `roots=False`."""
        return self._solutions(is_complex=False)

    @cached_property
    def complex_solutions(self) -> list[Solution] | None:
        """All solutions, the real ones too, whatever the inequalities. It is None in positive
        dimension, and without `complex=True`."""
        return self._solutions(is_complex=True)

    @cached_property
    def field_solutions(self) -> list[Mapping[Any, int]] | None:
        """The solutions whose coordinates all lie in the prime field. It is None over the
        rationals, in positive dimension, and with `roots=False`."""
        points = self._solved.native.field_solutions()
        return None if points is None else [Point(self._unknowns, point) for point in points]

    @property
    def free_variables(self) -> list[Any]:
        """In positive dimension, unknowns among which the equations force no relation."""
        free = set(self._solved.native.free_variables())
        return [it for it, name in zip(self.variables, self._solved.names) if name in free]

    @property
    def solutions_are_proved(self) -> bool:
        """Whether it is proved that each point is a solution; see `certify`."""
        return self._solved.native.proved()[0]

    @property
    def count_is_proved(self) -> bool:
        """Whether it is proved that no solution is missing. Otherwise that is highly probable."""
        return self._solved.native.proved()[1]

    @property
    def evidence(self) -> list[dict[str, str]]:
        """Each `claim` of the answer, with its `status` and a `statement` for people."""
        return list(self._solved.document["evidence"])

    @property
    def statistics(self) -> dict[str, Any]:
        """The `primes`, the `primes_reused` from a checkpoint, `modulus_bits`, and `seconds`."""
        return dict(self._solved.document["statistics"])

    def to_json(self) -> str:
        """The document of `polyfleet solve --format json`, with the exact parametrization. A symbol
        whose name that command could not read has an alias there."""
        return self._solved.native.json()

    def __repr__(self) -> str:
        return _display.text(self._summary(), self._tables())

    def _repr_html_(self) -> str:
        return _display.html(self._summary(), self._tables())

    @cached_property
    def _unknowns(self) -> Unknowns:
        return Unknowns(self.variables)

    def _solutions(self, *, is_complex: bool) -> list[Solution] | None:
        multiplicities = self._solved.native.multiplicities(is_complex)
        if multiplicities is None:
            return None
        variables = range(len(self.variables))
        return [
            Solution(
                self._unknowns,
                [Coordinate(Place(self._solved, is_complex, index, x)) for x in variables],
                multiplicity,
            )
            for index, multiplicity in enumerate(multiplicities)
        ]

    def _summary(self) -> list[str]:
        p = self.characteristic
        field = f"the algebraic closure of GF({p})" if p else "the complex numbers"
        if self.dimension < 0:
            return [f"No solution over {field}."]
        count = self.solution_count
        amount = "Infinitely many solutions" if count is None else _counted(count, "solution")
        lines = [f"{amount} over {field} (dimension {self.dimension}, degree {self.degree})."]
        if self.free_variables:
            lines.append(f"Free unknowns: {', '.join(map(label, self.free_variables))}.")
        if count is None and self._solved.document.get("conditions_applied") is False:
            lines.append("Inequalities and principal values were not applied.")
        if self.left_out:
            lines.append(f"The conditions leave out {_counted(self.left_out, 'real solution')}.")
        return lines

    def _tables(self) -> list[_display.Table]:
        header, tables = [label(variable) for variable in self.variables], []
        for kind, listed in ("real", self.real_solutions), ("complex", self.complex_solutions):
            if listed is not None and self.dimension == 0:
                is_simple = all(solution.multiplicity == 1 for solution in listed)
                names = header if is_simple else [*header, "multiplicity"]
                texts = zip(_distinct_texts(listed[: _display.MOST_ROWS]), listed)
                rows = [[*row, it.multiplicity][: len(names)] for row, it in texts]
                title = _counted(len(listed), f"{kind} solution")
                tables.append(_display.Table(title, len(listed), names, rows))
        if self.field_solutions is not None and self.dimension == 0:
            points = [list(point.values()) for point in self.field_solutions]
            title = f"{_counted(len(points), 'solution')} in the field"
            tables.append(_display.Table(title, len(points), header, points[: _display.MOST_ROWS]))
        return tables


def _distinct_texts(solutions: list[Solution]) -> list[tuple[str, ...]]:
    """The coordinates, with more digits where two solutions would look alike."""
    digits, rows = DIGITS, None
    while True:
        longer = [tuple(value._text(digits) for value in it.values()) for it in solutions]
        if longer == rows or len(set(longer)) == len(longer):
            return longer
        digits, rows = 2 * digits, longer


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"

from collections.abc import Mapping, Sequence
from typing import Any, final

from ._call import Call

__all__ = [
    "VERSION",
    "Answer",
    "System",
    "command_line",
    "groebner",
    "guess",
    "solve",
    "to_decimal",
    "to_hexadecimal",
]

VERSION: str

@final
class System:
    def __new__(
        cls,
        text: bytes,
        variables: Sequence[str] | None,
        characteristic: int | None,
        values: Sequence[tuple[str, str]],
    ) -> System: ...
    @property
    def variables(self) -> list[str]: ...
    @property
    def characteristic(self) -> int: ...

@final
class Answer:
    def refine(self, wanted: Mapping[str, int], call: Call) -> Answer: ...
    def counts(self) -> tuple[int | None, int | None, int | None, int | None]: ...
    def free_variables(self) -> list[str]: ...
    def proved(self) -> tuple[bool, bool]: ...
    def field_solutions(self) -> list[list[int]] | None: ...
    def multiplicities(self, is_complex: bool) -> list[int] | None: ...
    def sides(
        self, is_complex: bool, index: int, variable: int
    ) -> tuple[tuple[str, str], tuple[str, str] | None]: ...
    def minimal_polynomial(
        self, index: int, variable: int
    ) -> tuple[list[str], str | None] | None: ...
    def json(self) -> str: ...

def solve(
    system: System,
    wanted: Mapping[str, int],
    saturate: Sequence[str],
    colon: Sequence[str],
    call: Call,
) -> Answer: ...
def groebner(system: System, request: Mapping[str, object], call: Call) -> dict[str, Any]: ...
def guess(
    terms: bytes | Sequence[tuple[Sequence[int], str]], request: Mapping[str, object], call: Call
) -> dict[str, Any]: ...
def to_decimal(hexadecimal: str) -> str: ...
def to_hexadecimal(decimal: str) -> str: ...
def command_line(arguments: Sequence[str], launcher: str) -> int: ...

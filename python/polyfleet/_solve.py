"""Solving a system."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from . import _native
from ._answer import Answer
from ._call import Call, Path, ProgressOption
from ._exact import Solved
from ._numbers import whole
from ._system import read


def solve(
    equations: Any,
    variables: Any = None,
    *,
    values: Mapping[Any, Any] | None = None,
    characteristic: int | None = None,
    precision: int = 128,
    roots: bool = True,
    complex: bool = False,
    algebraic: bool = False,
    certify: bool = False,
    saturate: Any = (),
    colon: Any = (),
    threads: int | None = None,
    seed: int | None = None,
    run_dir: Path | None = None,
    progress: ProgressOption = True,
) -> Answer:
    """Finds the dimension, the degree and the solutions of a system.

    Args:
        equations: Equations and inequalities, each a string or a SymPy object; an expression alone
            is set to zero. Or the whole text of a system, or the `pathlib.Path` of its file.
        variables: The unknowns, in the order of the answer. By default, all names that occur.
        values: A constant for each parameter.
        characteristic: A prime to solve modulo, or 0 for the rationals.
        precision: No side of a box is wider than 2^-precision times its value.
        roots: Whether to list the real solutions, or those in the prime field.
        complex: Whether to list all complex solutions too.
        algebraic: Whether to find minimal polynomials now, and not when they are first used.
        certify: Whether to prove that every point is a solution.
        saturate: Polynomials; the components on which one of them vanishes are left out.
        colon: Polynomials to take the colon ideal by.
        threads: How many threads compute. By default, one for each core.
        seed: The seed that picks the primes. By default, a hash of the input.
        run_dir: A directory for checkpoints. The same call continues from there.
        progress: Whether a long call shows its progress on standard error. Or a function, which
            gets a `Progress` about ten times a second, and stops the call if it raises.

    Raises:
        InputError: The input or an option is wrong. A system without solutions is no error.
        SolverError: The computation failed.

    >>> answer = solve(["x^2 = 2", "x*y = 1"], ["x", "y"])
    >>> answer.solution_count, float(answer.real_solutions[1]["x"])
    (2, 1.4142135623730951)
    """
    wanted = {
        "precision": whole("the precision", precision, 1, 2**20),
        "roots": bool(roots),
        "complex": bool(complex),
        "algebraic": bool(algebraic),
        "certify": bool(certify),
    }
    with Call(threads, seed, run_dir, progress) as call:
        given = read(equations, variables, characteristic, values, assumptions=True)
        exclusions = given.polynomials("saturate", saturate), given.polynomials("colon", colon)
        native = _native.solve(given.system, wanted, *exclusions, call)
    return Answer(Solved(native, given.system.variables, wanted, threads, progress), given)

"""Coordinates as SymPy's numbers."""

import random
from fractions import Fraction

import pytest
import sympy
from sympy import CRootOf, I, Rational, sqrt, symbols

import polyfleet

x, y = symbols("x y")


def values(solutions, unknown):
    return [sympy.sympify(solution[unknown]) for solution in solutions]


@pytest.mark.parametrize("algebraic", [False, True])
def test_rationals_radicals_and_indexed_roots(algebraic):
    f = (3 * x - 1) * (x**2 - x - 1) * (x**3 - 2) * (x**5 - 4 * x + 2)
    quintic = [CRootOf(x**5 - 4 * x + 2, k) for k in range(3)]
    expected = [Rational(1, 3), (1 - sqrt(5)) / 2, (1 + sqrt(5)) / 2, sympy.cbrt(2), *quintic]
    found = values(polyfleet.solve(f, algebraic=algebraic).real_solutions, x)
    assert found == sorted(expected, key=float)


def test_a_solution_substitutes_to_zero():
    equations = [x**2 + y**2 - 4, x * y - 1]
    solutions = polyfleet.solve(equations).real_solutions
    assert solutions[2].to_sympy() == {x: sqrt(2 - sqrt(3)), y: sqrt(2 + sqrt(3))}
    for solution in solutions:
        assert [sympy.simplify(f.subs(solution)) for f in equations] == [0, 0]


def test_roots_that_one_side_holds_together_are_told_apart():
    # Two roots of this cubic differ by about 10^-75, and only y tells their solutions apart.
    f = x**3 - 2 * (10**30 * x - 1) ** 2
    answer = polyfleet.solve([f, y - 10**45 * (10**30 * x - 1)], precision=16)
    close = sorted(answer.real_solutions, key=lambda s: s[y].box)[:2]
    assert values(close, x) == [CRootOf(f, 0), CRootOf(f, 1)]


def test_complex_coordinates():
    answer = polyfleet.solve([x**2 + x + 1, y**2 + 4], complex=True)
    assert set(values(answer.complex_solutions, x)) == {(-1 + k * sqrt(3) * I) / 2 for k in (1, -1)}
    assert set(values(answer.complex_solutions, y)) == {2 * I, -2 * I}
    with pytest.raises(TypeError, match="complex"):
        float(answer.complex_solutions[0][x])


def test_exact_values_lie_in_their_boxes():
    generator = random.Random(1)
    monomials = [1, x, y, x * y, x**2, y**2]
    for _ in range(2):
        conics = [sum(generator.randint(-5, 5) * m for m in monomials) for _ in range(2)]
        answer = polyfleet.solve(conics, [x, y], complex=True, precision=40)
        assert answer.complex_solutions
        for solution in answer.real_solutions + answer.complex_solutions:
            for coordinate in solution.values():
                exact = complex(coordinate.to_sympy().evalf(12))
                assert exact == pytest.approx(complex(coordinate), abs=1e-9)


def test_equality_is_exact():
    [_, s] = polyfleet.solve([x**2 - 2, 3 * y - 1], precision=16).real_solutions
    assert s == {x: sqrt(2), y: Fraction(1, 3)} and s[x] == s[x] != s[y]
    assert s[x] != sum(s[x].box) / 2 and s[x] != 2**0.5 and s[x] != "x" and s[y] != float("inf")
    [_, other] = polyfleet.solve(x**4 - 4).real_solutions
    assert s[x] == other[x]
    [zero] = polyfleet.solve(x).real_solutions
    assert zero[x] == 0 and not zero[x] and s[x]


def test_an_angle_has_no_exact_value():
    [solution, _] = polyfleet.solve(sympy.cos(x) - Rational(1, 3)).real_solutions
    with pytest.raises(polyfleet.InputError, match="angles"):
        solution[x].to_sympy()

"""Gröbner bases and recurrences."""

import math
import random
from fractions import Fraction

import pytest
import sympy
from sympy.polys.groebnertools import is_groebner

import polyfleet

t, x, y, z = sympy.symbols("t x y z")


def test_a_basis_is_of_the_inputs_kind():
    assert polyfleet.groebner([x * y - 1, x**2 - y], [x, y], order="lex") == [y**3 - 1, x - y**2]
    assert polyfleet.groebner(["x*y - 1", "x^2 - y"], [x, y], order="lex") == ["y^3-1", "x-y^2"]
    polys = [sympy.Poly(f, y, x, modulus=7) for f in (2 * x - 1, y - x)]
    assert polyfleet.groebner(polys) == [sympy.Poly(f, y, x, modulus=7) for f in (x - 4, y - 4)]
    _, u, v = sympy.ring("x,y", sympy.QQ)
    assert polyfleet.groebner([2 * u - 1, v - u]) == [v - sympy.QQ(1, 2), u - sympy.QQ(1, 2)]


def test_a_basis_in_a_ring_is_one_for_the_rings_order():
    ring, u, v = sympy.ring("x,y", sympy.QQ)
    ideal = [u * v - 1, u**2 - v]
    assert polyfleet.groebner(ideal) == [v**3 - 1, u - v**2]
    basis = polyfleet.groebner(ideal, order="grevlex")
    assert basis[0].ring == ring.clone(order="grevlex") and is_groebner(basis, basis[0].ring)
    _, w = sympy.ring("x", sympy.QQ[t])
    assert [f.as_expr() for f in polyfleet.groebner([w**2 - t])] == [x**2 - t]
    assert polyfleet.groebner(sympy.groebner([x - 1, y], x, y)) == [y, x - 1]


@pytest.mark.parametrize("order", ["grevlex", "lex"])
def test_bases_agree_with_sympy(order):
    generator = random.Random(order)
    monomials = [1, x, y, z, x * y, y * z, x**2, z**2]
    for count in [1, 2, 2, 3, 3, 4] * 2:
        terms = [generator.sample(monomials, 3) for _ in range(count)]
        ideal = [sum(generator.randint(1, 9) * m for m in row) for row in terms]
        expected = sympy.groebner(ideal, x, y, z, order=order, domain=sympy.QQ).exprs
        assert polyfleet.groebner(ideal, [x, y, z], order=order) == expected[::-1], ideal


def test_elimination_and_normal_forms():
    basis = polyfleet.groebner(
        [x - t**2, y - t**3], [t, x, y], eliminate=1, reduce=[x**4, x**3 - y**2]
    )
    assert (basis, basis.normal_forms) == ([x**3 - y**2], [x * y**2, 0])
    assert (basis.variables, basis.dimension, basis.degree) == ([x, y], 1, 3)
    assert polyfleet.groebner(["x^2 - y", "y^2"], leading=True) == ["y^2", "x^2"]
    assert polyfleet.groebner(["x", "x - 1"]).dimension == -1
    with pytest.raises(polyfleet.InputError, match="inequalities"):
        polyfleet.groebner([x > 0, y])


def test_sequences_and_tables():
    assert polyfleet.guess([0, 1, 1, 2, 3, 5, 8, 13]).relations == ["x^2-x-1"]
    assert polyfleet.guess("0, 1, 1, 2, 3, 5, 8, 13").recurrences == ["u(i+2) = u(i+1) + u(i)"]
    assert polyfleet.guess(Fraction(1, 2**k) for k in range(6)).relations == ["2*x-1"]
    catalan = [sympy.catalan(k) for k in range(12)]
    for degree in 1, "auto":
        assert polyfleet.guess(catalan, degree=degree).relations == ["(i+2)*x-4*i-2"]
    shifted = {k: math.factorial(k) for k in range(3, 15)}
    assert polyfleet.guess(shifted, degree=1).relations == ["x-i-1"]
    rows = [[2**i * (j + 1) for j in range(6)] for i in range(6)]
    indexed = {(i, j): rows[i][j] for i in range(6) for j in range(6)}
    for table in rows, sympy.Matrix(rows), indexed:
        assert polyfleet.guess(table).relations == ["x-2", "y^2-2*y+1"]
    assert polyfleet.guess([1, 3, 2, 6, 4, 5, 1], characteristic=7).relations == ["x+4"]


@pytest.mark.parametrize(
    ("terms", "cause"),
    [
        ([1, 2, None], r"at \[2\]: NoneType"),
        ([1, "two"], r"at \[1\]"),
        ([1, [2, 3]], "same number of indices"),
        ([1, sympy.sqrt(2)], "Pow is no rational"),
        ({1, 2, 3}, "set"),
        ({0: 1, 1: 2, 5: 3}, "^(?!line)"),
        (5, "int"),
        ([], "term"),
    ],
)
def test_bad_tables_are_refused(terms, cause):
    with pytest.raises(polyfleet.InputError, match=cause):
        polyfleet.guess(terms)

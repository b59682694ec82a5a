"""Solving, from text and from SymPy."""

import json
import math
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import pytest
import sympy
from sympy import Eq, I, Ne, Rational, cos, sin, sqrt, symbols

import polyfleet

x, y, z = symbols("x y z")


def points(answer):
    return [tuple(round(float(c), 9) for c in s.values()) for s in answer.real_solutions]


def test_the_calls_of_the_interface():
    answer = polyfleet.solve([x**2 + y**2 - 4, x * y - 1, x > 0], [x, y], precision=64)
    assert (answer.dimension, answer.degree, answer.solution_count) == (0, 4, 4)
    assert (len(answer.real_solutions), answer.left_out) == (2, 2)
    s = answer.real_solutions[0]
    assert float(s[x]) == float(s["x"]) == pytest.approx(math.sqrt(2 - math.sqrt(3)))
    low, high = s["x"].box
    assert type(low) is type(high) is Fraction
    assert 0 < high - low <= low / 2**64
    assert (low**4 - 4 * low**2 + 1) * (high**4 - 4 * high**2 + 1) < 0
    assert (s.multiplicity, list(s)) == (1, [x, y])


def test_every_form_of_input_gives_the_same_answer(tmp_path):
    path = tmp_path / "system.ms"
    path.write_text("x,y\n0\nx^2-y,\n2*y-8\n", encoding="utf-16")
    _, u, v = sympy.ring("x,y", sympy.QQ)
    for equations, variables in [
        (["x^2 = y  # a parabola", "2y - 8"], None),
        (("x**2 - y", "y == 4"), "x y"),
        ("x^2 = y\ny = 4", [x, y]),
        (path, None),
        ([Eq(x**2, y), y / 2 - 2.0], None),
        (Eq(x**2, y) & Eq(y, 4), ["x", "y"]),
        (sympy.Matrix([x**2 - y, y - 4]), sympy.Matrix([x, y])),
        ({sympy.Poly(x**2 - y), sympy.Poly(y - 4, x, y)}, {y, x}),
        ((f for f in [x**2 - y, "y = 4", 0, sympy.true]), None),
        ([u**2 - v, v - 4], [u, v]),
    ]:
        assert points(polyfleet.solve(equations, variables)) == [(-2, 4), (2, 4)], equations


NAMES = [
    *["I", "pi", "π", "E", "e", "im", "sin", "sqrt", "root", "and", "Eq", "for", "xy", "θ", "µ"],
    *["x+1", "x,y", "x y", "x=0", "x^2", "2", "1e3", "#x", "x\ny", "x'", "", " ", "_s0", "_s1"],
    *["m[1,2]", r"\alpha_{1}", "a₁", "x²", "<b>", "$x$", "x\0", "\ud800", "root1", "cos_t", "A"],
]


@pytest.mark.parametrize("name", NAMES, ids=ascii)
def test_a_name_stays_a_name(name):
    odd, t = sympy.Symbol(name), sympy.Symbol("t")
    answer = polyfleet.solve(
        [odd**2 - 4e-20, odd > 0, x - sqrt(4 * x - 4), sin(t) - 1], [odd, x, t]
    )
    [s] = answer.real_solutions
    assert (float(s[odd]), float(s[name]), float(s[x])) == (2e-10, 2e-10, 2)
    assert float(s[t]) == pytest.approx(math.pi / 2)
    assert polyfleet.groebner([odd * x - 1, x - 2], [odd, x]) == [x - 2, odd - Rational(1, 2)]
    [s] = polyfleet.solve([odd**2 + 1, odd - I], complex=True).complex_solutions
    assert complex(s[odd]) == 1j


def test_symbols_of_one_name_stay_apart():
    other, dummy = sympy.Symbol("x", real=True), sympy.Dummy("x")
    [s] = polyfleet.solve([x - 1, other - 2, dummy - 3]).real_solutions
    assert [s[it].exact for it in (x, other, dummy)] == [1, 2, 3]
    assert "x" not in s and y not in s
    with pytest.raises(polyfleet.InputError, match="another symbol of that name"):
        polyfleet.solve([other - 2], [x])


def test_indexed_symbols_and_functions_are_unknowns():
    a, f = sympy.IndexedBase("a"), sympy.Function("f")(x)
    answer = polyfleet.solve([a[10] - 2 * a[2], a[2] - f, f - 3])
    assert answer.variables == [a[2], a[10], f]
    assert points(answer) == [(3, 6, 3)]


def test_assumptions_are_conditions_or_refused():
    for assumption, roots in [
        ("positive", [1]),
        ("nonnegative", [0, 1]),
        ("negative", [-1]),
        ("nonpositive", [-1, 0]),
        ("nonzero", [-1, 1]),
        ("real", [-1, 0, 1]),
    ]:
        t = sympy.Symbol("t", **{assumption: True})
        assert points(polyfleet.solve(t**3 - t)) == [(root,) for root in roots], assumption
    assert points(polyfleet.solve(sympy.Function("f", positive=True)(x) ** 2 - 4)) == [(2,)]
    for name, value in [("integer", True), *((it, False) for it in ("positive", "real", "even"))]:
        for t in sympy.Symbol("t", **{name: value}), sympy.Function("f", **{name: value})(x):
            with pytest.raises(polyfleet.InputError, match=f"{name}={value}"):
                polyfleet.solve(t**2 - 4)
    p = sympy.Symbol("p", positive=True)
    assert points(polyfleet.solve(x - sqrt(p**2), values={p: "1/2"})) == [(0.5,)]
    with pytest.raises(polyfleet.InputError, match="assumptions"):
        polyfleet.solve(x - sqrt(p**2), values={p: -2})
    with pytest.raises(polyfleet.InputError, match="write t > 0"):
        polyfleet.solve("t^2 = 1", [sympy.Symbol("t", positive=True)])


def test_denominators_radicals_and_angles():
    assert polyfleet.solve((x**2 - 1) / (x - 1) - 2).solution_count == 0
    assert points(polyfleet.solve([x * (x - 3), Ne(x, 0)])) == [(3,)]
    assert points(polyfleet.solve(1 / sqrt(x) - Rational(1, 2))) == [(4,)]
    assert points(polyfleet.solve([cos(x) - Rational(1, 2), sin(x) < 0])) == [(-1.047197551,)]
    assert points(polyfleet.solve([x * y, y**2 - y, x**2 - x], saturate=x)) == [(1, 0)]
    assert polyfleet.solve(["x^3"], colon=["x"]).degree == 2


def test_floats_mean_what_they_print_as():
    third = sympy.Float("0.333333333333333333333333")
    [s] = polyfleet.solve([x - 0.1, y - third, z - 1 / 3]).real_solutions
    expected = ["0.1", "0.333333333333333333333333", "0.3333333333333333"]
    assert [c.exact for c in s.values()] == [Fraction(it) for it in expected]
    for text, bits in ("1234567", 24), ("1.2345678", 24), ("1025", 11), ("-2.5e-400", 53):
        [s] = polyfleet.solve(x - sympy.Float(text, precision=bits)).real_solutions
        assert s[x].exact == Fraction(text)


def test_parameters_take_values():
    a = sympy.Symbol("a b")
    for value in [Fraction(1, 4), 0.25, Decimal("0.25"), "1/4", Rational(1, 4)]:
        assert points(polyfleet.solve(a * x**2 - 1, values={a: value})) == [(-2,), (2,)]
        assert points(polyfleet.solve("a*x^2 = 1", values={"a": value})) == [(-2,), (2,)]
    assert points(polyfleet.solve(x - y**2, [x], values={"y": sqrt(2)})) == [(2,)]
    assert points(polyfleet.solve(x**2 - a * x, saturate=x - a, values={a: -1})) == [(0,)]


def test_numbers_may_be_longer_than_python_prints():
    n = 7**9000
    [s] = polyfleet.solve([3 * x - n, y - x], precision=30000).real_solutions
    assert s[y].exact == Fraction(n, 3) and s[y].to_sympy() == Rational(n, 3)
    assert s[y].minimal_polynomial == [-n, 3]
    assert repr(s[y]).endswith("e+7605")
    assert polyfleet.groebner([3 * x - n]) == [x - Rational(n, 3)]
    assert polyfleet.guess([n, 2 * n, 4 * n, 8 * n, 16 * n]).relations == ["x-2"]


def test_no_solution_and_infinitely_many():
    empty = polyfleet.solve([x, sympy.false])
    assert (empty.dimension, empty.degree, empty.solution_count) == (-1, 0, 0)
    assert empty.real_solutions == []
    line = polyfleet.solve([x - 1, y > 0])
    assert (line.dimension, line.solution_count, line.real_solutions) == (1, None, None)
    assert line.free_variables == [y]
    assert "were not applied" in repr(line)
    names = [f"x{k}" for k in range(6)]
    assert polyfleet.solve([f"{it}^8192" for it in names[1:]], names).degree == 2**65


def test_prime_fields():
    for answer in [
        polyfleet.solve([x**2 - 2, y - x - 1], characteristic=7),
        polyfleet.solve([sympy.Poly(f, x, y, modulus=7) for f in (x**2 - 2, y - x - 1)]),
    ]:
        assert (answer.characteristic, answer.real_solutions) == (7, None)
        assert answer.field_solutions == [{x: 3, y: 4}, {x: 4, y: 5}]


def test_multiplicities_and_proofs():
    answer = polyfleet.solve((x - 1) ** 3 * (x + 1))
    assert [s.multiplicity for s in answer.real_solutions] == [1, 3]
    assert not answer.solutions_are_proved
    assert polyfleet.solve(x**2 - 2, certify=True).solutions_are_proved
    assert polyfleet.solve(x**2 - 2, roots=False).real_solutions is None


@pytest.mark.parametrize(
    ("equations", "options", "cause"),
    [
        (["x - 1", "y +* 2"], {}, "equation 2, column 4"),
        (["x - 1", "y -"], {}, "equation 2"),
        (["(x", "y)"], {}, "equation 1: its brackets"),
        ("x^2 = 1\ny +* 2", {}, "line 2, column 4"),
        ("x = \ud800", {}, "line 1"),
        ([x, sympy.exp(y)], {}, "equation 2: exp is not supported"),
        ([x, y**x], {}, "equation 2"),
        ([x**2 == 4], {}, "write Eq or Ne"),
        ((x > 1) | (x < 0), {}, "Or is not supported"),
        ([x - sympy.oo], {}, "not supported"),
        ([x, float("nan")], {}, "no finite number"),
        ([sympy.Derivative(x**2, x) - 2], {}, "doit"),
        (y & z, {}, "And is not supported"),
        ([x - sympy.pi], {}, "`values`"),
        (__file__, {}, "pathlib.Path"),
        ([x, None], {}, "NoneType"),
        ({"x": 1}, {}, "must be a list"),
        ([sympy.Integer(1)], {}, "no unknown"),
        ([sympy.Symbol("A", commutative=False) - 1], {}, "does not commute"),
        ([sympy.Symbol("I") - 1, "x = I"], {}, "cannot be mixed"),
        ([x - y], {"variables": [x]}, "y is neither"),
        ([x], {"variables": [x, x]}, "twice"),
        ([x], {"variables": [x + 1]}, "not Add"),
        (["x - 1"], {"variables": ["x,y"]}, "one name"),
        ([sympy.Poly(x, modulus=7)], {"characteristic": 0}, "several characteristics"),
        ([x], {"characteristic": 6}, "prime"),
        ([x], {"precision": -1}, "precision"),
        ([x], {"threads": 0}, "threads"),
        ([x], {"seed": 1.5}, "integer"),
        ([x], {"saturate": "y"}, "saturate"),
        ([x], {"complex": True, "characteristic": 7}, "characteristic 0"),
    ],
)
def test_bad_input_is_refused_with_its_place(equations, options, cause):
    with pytest.raises(polyfleet.InputError, match=cause) as refusal:
        polyfleet.solve(equations, **options)
    assert isinstance(refusal.value, ValueError)


def test_a_foreign_polynomial_is_not_taken_for_its_coefficients():
    class Polynomial:
        def __iter__(self):
            return iter([-2, 0, 1])

    with pytest.raises(polyfleet.InputError, match="pass str"):
        polyfleet.solve(Polynomial(), ["x"])


def test_deep_nesting_is_refused():
    f = x
    for _ in range(3000):
        f = sympy.Add(sympy.Mul(x, f, evaluate=False), 1, evaluate=False)
    with pytest.raises(polyfleet.InputError, match="nested"):
        polyfleet.solve(f)


def test_it_prints_as_a_table():
    tag = sympy.Symbol("<b>")
    answer = polyfleet.solve([(3 * tag - 1) ** 2, x**2 - 2], [tag, x])
    assert str(answer).splitlines() == [
        "2 solutions over the complex numbers (dimension 0, degree 4).",
        "2 real solutions:",
        "     <b>               x  multiplicity",
        "  0  1/3  -1.41421356237             2",
        "  1  1/3   1.41421356237             2",
    ]
    page = answer._repr_html_()
    assert "<th>&lt;b&gt;</th>" in page and "<b>" not in page
    assert page.count("<tr>") == 3 and "<td>-1.41421356237</td>" in page
    close = polyfleet.solve((x - 1) ** 2 - Rational(2, 10**30))
    assert "0.999999999999998585786" in str(close) and "1.00000000000000141421" in str(close)
    assert f"{answer.real_solutions[1][x]:.3f}" == "1.414"


def test_the_command_verifies_the_document(tmp_path):
    (tmp_path / "system").write_text("x^2 + y^2 = 4, x*y = 1")
    document = polyfleet.solve([x**2 + y**2 - 4, x * y - 1]).to_json()
    assert json.loads(document)["solution_count"] == 4
    (tmp_path / "answer").write_text(document)
    command = [sys.executable, "-m", "polyfleet", "verify", "system", "answer"]
    subprocess.run(command, cwd=tmp_path, check=True)


def test_text_needs_no_sympy():
    code = """if True:
        import sys; sys.modules["sympy"] = None
        import polyfleet
        answer = polyfleet.solve(["x^2 = 2"], ["x"])
        assert answer.real_solutions[0]["x"].minimal_polynomial == [-2, 0, 1] and str(answer)
        assert polyfleet.groebner(["2*x - 1"]) == ["x-1/2"]
    """
    subprocess.run([sys.executable, "-c", code], check=True)

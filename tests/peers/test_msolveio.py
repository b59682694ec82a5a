"""The client msolveio reads polyfleet's answers, through a link named msolve on the PATH.

Install requirements.txt, then run `POLYFLEET=target/release/polyfleet pytest tests/peers`.
"""

import os
from fractions import Fraction
from itertools import product
from pathlib import Path

import msolveio
import pytest

# Seconds. The client demands a limit, and this one only keeps a broken test from hanging.
PATIENCE = 300

CURVES = ["3*x^2-2*y", "3*x*y^2-x-1"]


@pytest.fixture(autouse=True)
def link(tmp_path, monkeypatch):
    (tmp_path / "msolve").symlink_to(Path(os.environ["POLYFLEET"]).resolve(strict=True))
    monkeypatch.setenv("PATH", str(tmp_path))


def basis(polynomials, characteristic=0, **options):
    source = msolveio.emit_system(polynomials, variables=["x", "y"], characteristic=characteristic)
    return msolveio.run_groebner(source, timeout=PATIENCE, **options).output


def solve(polynomials, **options):
    source = msolveio.emit_system(polynomials, variables=["x", "y"], characteristic=0)
    return msolveio.run_param(source, timeout=PATIENCE, **options)


def test_a_basis_over_the_rationals():
    found = basis(CURVES, threads=2)
    assert found.basis == ("3*x^2-2*y", "6*y^3-3*x-2*y", "3*x*y^2-x-1")
    assert (found.characteristic, found.variables, found.leading_only) == (0, ("x", "y"), False)
    assert found.monomial_order == "graded reverse lexicographical"


def test_a_basis_over_a_prime_field():
    found = basis(CURVES, characteristic=7)
    assert found.basis == ("1*x^2+4*y^1", "1*y^3+3*x^1+2*y^1", "1*x^1*y^2+2*x^1+2")
    assert found.characteristic == 7


@pytest.mark.parametrize("characteristic", [0, 65521])
def test_leading_and_unit_ideals(characteristic):
    leading = basis(CURVES, characteristic, gb=1)
    assert leading.leading_only and not leading.unit_ideal
    assert [m.replace("^1", "") for m in leading.basis] == ["x^2", "y^3", "x*y^2"]
    for gb in (1, 2):
        assert basis(["x*y-1", "x"], characteristic, gb=gb).unit_ideal


@pytest.mark.parametrize(
    ("polynomials", "degree", "points"),
    [
        (["2*x-3*y^2", "9*y^2-1"], 2, [("1/6", "1/3"), ("1/6", "-1/3")]),
        (["x^2-1", "y-2"], 2, [(1, 2), (-1, 2)]),
        (["x^2-x", "y^2-4"], 4, list(product([0, 1], [2, -2]))),
        (["x^2", "x*y-x", "y^2-2*y+1"], 3, [(0, 1)]),
    ],
)
def test_a_parametrization_gives_the_points(polynomials, degree, points):
    result = solve(polynomials)
    assert result.output.quotient_degree == degree
    assert len(result.output.w_ascending) == len(points) + 1
    chart = result.chart
    for x, y in (map(Fraction, point) for point in points):
        if chart.added_variable is None:
            t = (x, y)[chart.separating_input_index]
        else:
            a, b = chart.linear_form_input
            t = -(a * x + b * y)
        assert chart.point_at(t) == (x, y)


@pytest.mark.parametrize("precision", [32, 200])
def test_boxes_hold_the_real_solutions(precision):
    boxes = solve(["x^4-4", "y^2-3"], precision=precision).chart.real_solutions_input
    signs = sorted((x[0] > 0, y[0] > 0) for x, y in boxes)
    assert signs == list(product([False, True], repeat=2))
    for box in boxes:
        for (low, high), square in zip(box, [2, 3], strict=True):
            assert (low**2 - square) * (high**2 - square) < 0
            assert 0 < high - low <= Fraction(2, 2**precision)


def test_systems_without_real_points_or_a_parametrization():
    assert solve(["x^2+1", "y-x"], precision=32).chart.real_solutions_input == ()
    assert solve(["x*y-1", "x"]).output == msolveio.EmptySolutionSet()
    assert solve(["x*y-1"]).output == msolveio.PositiveDimensional(nvars=2)

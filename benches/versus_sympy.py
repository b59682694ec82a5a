"""Times the installed Python package beside its own command, and beside SymPy.

Usage: python benches/versus_sympy.py [EXECUTABLE]

EXECUTABLE is the command to compare with, by default target/release/polyfleet. The two sides of each
row run in turn, and their answers are compared.
"""

from __future__ import annotations

import json
import multiprocessing
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import sympy
from sympy.core.cache import clear_cache

import polyfleet

# SymPy is stopped after this long.
SECONDS = 60

Runner = Callable[[], Any]


def timed(run: Runner) -> tuple[float, Any]:
    start = time.perf_counter()
    result = run()
    return time.perf_counter() - start, result


def median(run: Runner, rounds: int) -> tuple[float, Any]:
    samples = [timed(run) for _ in range(rounds)]
    return statistics.median(seconds for seconds, _ in samples), samples[0][1]


def example(command: str, name: str) -> str:
    return subprocess.check_output([command, "example", name], text=True)


def expressions(text: str) -> tuple[list[Any], list[Any]]:
    """The polynomials and the variables of a file with a header."""
    names, _, polynomials = text.split("\n", 2)
    return list(sympy.sympify(f"[{polynomials}]")), sympy.symbols(names, seq=True)


def points(answer: polyfleet.Answer) -> list[list[float]]:
    return [[float(value) for value in it.values()] for it in answer.real_solutions or []]


def require_same(ours: list[list[float]], theirs: list[list[float]]) -> None:
    def rounded(listed: list[list[float]]) -> list[list[float]]:
        return sorted([round(value, 7) for value in point] for point in listed)

    if rounded(ours) != rounded(theirs):
        sys.exit(f"The answers differ: {ours} and {theirs}")


def beside_the_command(command: str, name: str, threads: int) -> str:
    """Python gets SymPy's expressions and gives every coordinate as a float."""
    text = example(command, name)
    system = expressions(text)
    with tempfile.NamedTemporaryFile("w") as file:
        print(text, file=file, flush=True)
        words = [command, "solve", file.name, "--threads", str(threads)]
        solutions = json.loads(subprocess.check_output([*words, "--format", "json"]))
        listed = [[float(x) for x in it["approximation"]] for it in solutions["real_solutions"]]
        require_same(points(polyfleet.solve(*system)), listed)
        pairs = [
            (
                timed(lambda: points(polyfleet.solve(*system, threads=threads)))[0],
                timed(lambda: subprocess.check_output(words))[0],
            )
            for _ in range(21)
        ]
    ours, theirs = (statistics.median(side) for side in zip(*pairs))
    return f"| {name} | {threads} | {ours * 1e3:.0f} | {theirs * 1e3:.0f} | {ours / theirs:.2f} |"


def by_sympy(job: str, polynomials: list[Any], variables: list[Any]) -> tuple[float, Any]:
    """The time of the fastest of a few calls, each with an empty cache, and the answer."""

    def run() -> Any:
        clear_cache()
        if job == "solve":
            return sympy.solve(polynomials, variables, dict=True)
        return sympy.groebner(polynomials, *variables, order=job, domain=sympy.QQ).exprs

    seconds, result = timed(run)
    if seconds < 2:
        seconds = min(timed(run)[0] for _ in range(3))
    if job != "solve":
        return seconds, result
    values = [[complex(it[x].evalf(30)) for x in variables] for it in result]
    real = [point for point in values if all(abs(value.imag) < 1e-12 for value in point)]
    return seconds, (len(result), [[value.real for value in point] for point in real])


def beside_sympy(name: str, job: str, polynomials: list[Any], variables: list[Any]) -> str:
    def run() -> Any:
        if job != "solve":
            return polyfleet.groebner(polynomials, variables, order=job)
        answer = polyfleet.solve(polynomials, variables)
        return answer.solution_count, points(answer)

    ours, found = median(run, 101)
    row = f"| {name} | {job} | {ours * 1e3:.1f} |"
    with multiprocessing.Pool(1) as pool:
        try:
            theirs, expected = pool.apply_async(by_sympy, (job, polynomials, variables)).get(
                SECONDS
            )
        except multiprocessing.TimeoutError:
            return f"{row} over {SECONDS} s | |"
    if job == "solve" and expected[0] != found[0]:
        return f"{row} {theirs * 1e3:,.1f}, with {expected[0]} of {found[0]} solutions | |"
    if job == "solve":
        require_same(found[1], expected[1])
    elif found != expected[::-1]:
        sys.exit(f"The bases of {name} differ")
    return f"{row} {theirs * 1e3:,.1f} | {theirs / ours:,.1f} |"


def main(command: str = str(Path(__file__).parents[1] / "target/release/polyfleet")) -> None:
    print("| System | Threads | Python, ms | Command, ms | Ratio |\n|---|--:|--:|--:|--:|")
    for threads in 1, 2:
        print(beside_the_command(command, "katsura-9", threads), flush=True)
    texts = {
        "circle and hyperbola": "x,y\n0\nx^2+y^2-4, x*y-1",
        "two general conics": "x,y\n0\n3*x^2+2*x*y+5*y^2-7*x-11, x^2-4*x*y+y^2+3*y-2",
        **{name: example(command, name) for name in ("katsura-3", "katsura-4", "katsura-5")},
        "cyclic-5": example(command, "cyclic-5"),
    }
    print(f"\n| System | Job | polyfleet, ms | SymPy {sympy.__version__}, ms | Ratio |")
    print("|---|---|--:|--:|--:|")
    for job in "solve", "grevlex":
        for name, text in texts.items():
            print(beside_sympy(name, job, *expressions(text)), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])

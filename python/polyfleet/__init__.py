"""Solves systems of polynomial equations exactly, over the rationals or a prime field.

>>> import polyfleet
>>> answer = polyfleet.solve(["x^2 + y^2 = 4", "x*y = 1", "x > 0"])
>>> [round(float(solution["x"]), 6) for solution in answer.real_solutions]
[0.517638, 1.931852]

`solve` and `groebner` take strings or SymPy's expressions, and give back the same kind. `guess`
finds the recurrences of a sequence or a table. Each releases the GIL, stops on Ctrl-C, and can keep
a checkpoint in `run_dir`.
"""

from ._answer import Answer, Solution
from ._call import Progress
from ._coordinate import Coordinate
from ._errors import InputError, SolverError
from ._groebner import Basis, groebner
from ._guess import Recurrences, guess
from ._native import VERSION
from ._solve import solve

__version__ = VERSION

__all__ = [
    "Answer",
    "Basis",
    "Coordinate",
    "InputError",
    "Progress",
    "Recurrences",
    "Solution",
    "SolverError",
    "groebner",
    "guess",
    "solve",
]

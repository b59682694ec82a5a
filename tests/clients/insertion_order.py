"""The environment for the doctests of conda-forge's Sage.

They expect the keys of a solution in the order of insertion, and that build sorts them. Without
this, 11 more of them fail with msolve itself.
"""

from sage.misc.converting_dict import KeyConvertingDict
from sage.repl.ipython_kernel.all_jupyter import *

KeyConvertingDict._repr_pretty_ = lambda self, printer, _: printer.text(dict.__repr__(self))

"""The exceptions, which the extension module raises too."""


class InputError(ValueError):
    """The input or an option is wrong, ambiguous or beyond a limit."""

    __module__ = "polyfleet"


class SolverError(RuntimeError):
    """The input was accepted, but the computation failed."""

    __module__ = "polyfleet"

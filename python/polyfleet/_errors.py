"""The exceptions, which the extension module raises too."""

import re

# The solver's messages speak of the command's flags, and of the lines of their values.
_WORDINGS = [
    (r"^set, line \d+, column \d+", "values"),
    (r"--set(?: \S+=\w+)?", "`values`"),
    (r"--(variables|characteristic|cone|lattice|degree|algorithm|confirmations)\b", r"`\1`"),
]


def reworded(message: str) -> str:
    """The message with the names of Python's arguments. The excerpt below its first line stays."""
    cause, *excerpt = message.split("\n")
    for pattern, wording in _WORDINGS:
        cause = re.sub(pattern, wording, cause)
    return "\n".join([cause, *excerpt])


class InputError(ValueError):
    """The input or an option is wrong, ambiguous or beyond a limit."""

    __module__ = "polyfleet"


class SolverError(RuntimeError):
    """The input was accepted, but the computation failed."""

    __module__ = "polyfleet"

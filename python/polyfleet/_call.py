"""The options that every job has, and the display of its progress."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple, Union

from ._errors import InputError, reworded
from ._numbers import whole


class Progress(NamedTuple):
    """How far a call is.

    `phase` is "learning", "applying", "lifting", "checking", "certifying" or "roots". The residues
    are known modulo `primes` primes or their powers, whose product has `modulus_bits` bits.
    `estimated_bits` is a guess of how many will do, once there is one.
    """

    phase: str
    primes: int
    modulus_bits: int
    estimated_bits: int | None
    seconds: float


ProgressOption = Union[bool, Callable[[Progress], object]]
Path = Union[str, "os.PathLike[str]"]

# A call that is shorter than this shows nothing.
_QUIET_SECONDS = 2.0
_REDRAW_SECONDS = 0.5
# In a log the gaps between the lines double, up to this length.
_LONGEST_GAP_SECONDS = 600.0


class Call:
    """One call of the extension module, which reads these attributes. Leaving its context clears
    the line of progress, and puts a refusal in Python's words."""

    def __init__(
        self,
        threads: int | None = None,
        seed: int | None = None,
        run_dir: Path | None = None,
        progress: ProgressOption = True,
    ) -> None:
        self.threads = None if threads is None else whole("threads", threads, 1, 4096)
        self.seed = None if seed is None else whole("the seed", seed, 0, 2**64 - 1)
        self.run_dir = None if run_dir is None else os.fsdecode(run_dir)
        if self.run_dir == "":
            raise InputError("run_dir is empty")
        self._progress = progress
        self._start = time.monotonic()
        self._due = _QUIET_SECONDS
        self._width = 0

    def __enter__(self) -> Call:  # noqa: PYI034 (Python 3.9 has no Self.)
        return self

    def __exit__(self, _kind: object, error: object, _traceback: object) -> None:
        if isinstance(error, InputError):
            error.args = (reworded(str(error)),)
        if self._width:
            _write("\r" + " " * self._width + "\r")

    def report(self, phase: str, primes: int, bits: int, estimated_bits: int | None) -> None:
        seconds = time.monotonic() - self._start
        if callable(self._progress):
            self._progress(Progress(phase, primes, bits, estimated_bits, seconds))
        elif self._progress and seconds >= self._due:
            line = f"polyfleet: {seconds:.0f} s  {phase}"
            if bits and phase in ("applying", "lifting", "checking"):
                goal = f" of about {estimated_bits:,}" if (estimated_bits or 0) > bits else ""
                line += f"  {bits:,}{goal} bits"
            self._show(line, seconds)

    def _show(self, line: str, seconds: float) -> None:
        if _can_redraw():
            _write("\r" + line.ljust(self._width))
            self._width = max(self._width, len(line))
            self._due = seconds + _REDRAW_SECONDS
        else:
            _write(line + "\n")
            self._due = seconds + min(seconds, _LONGEST_GAP_SECONDS)


def _can_redraw() -> bool:
    """Whether standard error is a terminal or a notebook's cell."""
    with suppress(AttributeError, OSError, ValueError):
        return type(sys.stderr).__module__.startswith("ipykernel") or sys.stderr.isatty()
    return False


def _write(text: str) -> None:
    # A computation must not be lost because standard error is missing or closed.
    with suppress(AttributeError, OSError, ValueError):
        sys.stderr.write(text)
        sys.stderr.flush()

"""The command `polyfleet`, which is also `python -m polyfleet`."""

import signal
import sys

from . import _native


def main() -> int:
    """The installed script calls this. It returns the exit status."""
    return _run(sys.argv, sys.argv[0])


def _run(arguments: list[str], script: str) -> int:
    # Python's own handler would only take note of Ctrl-C until the command has ended.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.command_line(arguments, script)


def _installed_script() -> str:
    """The script that Slurm's jobs and msolve's clients can start, or else an empty path."""
    from importlib.metadata import files

    scripts = (file for file in files("polyfleet") or [] if file.name == "polyfleet")
    return next((str(script.locate()) for script in scripts), "")


if __name__ == "__main__":
    sys.exit(_run(["polyfleet", *sys.argv[1:]], _installed_script()))

"""Long calls: the GIL, Ctrl-C, progress and checkpoints. Also the command, and the manual."""

import doctest
import importlib
import json
import pkgutil
import signal
import subprocess
import sys
import sysconfig
import threading
from pathlib import Path

import pytest

import polyfleet

COMMAND = Path(sysconfig.get_path("scripts")) / "polyfleet"

# These limits only stop hangs.
SECONDS = 120


def command(*arguments):
    return subprocess.run([COMMAND, *arguments], check=True, capture_output=True, text=True).stdout


class Enough(Exception):
    pass


def test_other_threads_run_during_a_call():
    is_running, has_run = threading.Event(), threading.Event()

    def stop_once_the_other_has_run(_):
        is_running.set()
        if has_run.is_set():
            raise Enough

    other = threading.Thread(target=lambda: is_running.wait(SECONDS) and has_run.set())
    endless, interval = command("example", "katsura-17"), sys.getswitchinterval()
    # With so long an interval, no thread loses the GIL unless it lets go of it.
    sys.setswitchinterval(1000)
    try:
        other.start()
        with pytest.raises(Enough):
            polyfleet.solve(endless, progress=stop_once_the_other_has_run)
    finally:
        sys.setswitchinterval(interval)


@pytest.mark.parametrize("job", ["solve", "groebner"])
def test_a_long_call_shows_progress_and_stops_on_ctrl_c(job):
    code = f"""if True:
        import polyfleet, signal, sys
        signal.signal(signal.SIGINT, signal.default_int_handler)
        try:
            polyfleet.{job}(sys.argv[1])
        except KeyboardInterrupt:
            print(polyfleet.solve("x^2 = 2").degree)
    """
    arguments = [sys.executable, "-c", code, command("example", "katsura-17")]
    pipe = subprocess.PIPE
    with subprocess.Popen(arguments, stdout=pipe, stderr=pipe, text=True) as child:
        try:
            assert child.stderr.readline().endswith(" s  learning\n")
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=SECONDS)[0] == "2\n"
        finally:
            child.kill()


def test_a_stopped_call_continues_from_its_checkpoint(tmp_path):
    system, run = command("example", "katsura-11"), tmp_path / "run"

    def stop_midway(progress):
        if progress.modulus_bits > 500:
            raise Enough

    with pytest.raises(Enough):
        polyfleet.solve(system, roots=False, run_dir=run, threads=1, progress=stop_midway)
    status = json.loads(command("status", run, "--format", "json"))
    assert status["state"] == "stopped" and status["modulus_bits"] > 0
    resumed = polyfleet.solve(system, roots=False, run_dir=run)
    assert resumed.solution_count == 1024 and resumed.statistics["primes_reused"] > 0
    fresh = polyfleet.solve(system, roots=False)
    documents = [resumed.to_json(), fresh.to_json(), command("resume", run, "--format", "json")]
    first, *others = (json.loads(document)["parametrization"] for document in documents)
    assert all(other == first for other in others)


def test_a_directory_holds_one_run(tmp_path):
    polyfleet.solve(["x^2 = 2", "x > 0"], run_dir=tmp_path / "solve")
    assert "1 real solution under the conditions" in command("resume", tmp_path / "solve")
    for other in ["x^2 = 3", "x > 0"], ["x^2 = 2", "x < 0"]:
        with pytest.raises(polyfleet.InputError, match="another input"):
            polyfleet.solve(other, run_dir=tmp_path / "solve")
    polyfleet.groebner(["2*x - 1"], run_dir=tmp_path / "groebner")
    assert "1/2" in command("resume", tmp_path / "groebner")
    polyfleet.guess([1, 3, 9, 27, 81], run_dir=tmp_path / "guess")
    assert "3*u(i)" in command("resume", tmp_path / "guess")


def test_the_command_is_the_whole_executable(tmp_path):
    assert command("--version") == f"polyfleet {polyfleet.__version__}\n"
    system = tmp_path / "system"
    system.write_text("x^2 = 2")
    assert subprocess.run([COMMAND, "solve", tmp_path / "none"], check=False).returncode == 2
    (tmp_path / "msolve").symlink_to(COMMAND)
    assert subprocess.check_output([tmp_path / "msolve", "-V"]).startswith(b"0.10.1+polyfleet")
    # Slurm's jobs must start the command, and not the interpreter.
    submit = ["submit", "--dry-run", "--run-dir", tmp_path / "run", "solve", system]
    for start in [COMMAND], [sys.executable, "-m", "polyfleet"]:
        script = subprocess.check_output([*start, *submit], text=True)
        assert f"\npolyfleet={COMMAND.resolve()}\n" in script.replace("'", "")


def test_ctrl_c_ends_the_command(tmp_path):
    (tmp_path / "system").write_text(command("example", "katsura-17"))
    arguments = [COMMAND, "solve", tmp_path / "system"]
    # A test that runs in the background inherits an ignored SIGINT.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    with subprocess.Popen(arguments, stderr=subprocess.PIPE) as child:
        try:
            child.stderr.readline()
            child.send_signal(signal.SIGINT)
            assert child.wait(SECONDS) == -signal.SIGINT
        finally:
            child.kill()
            signal.signal(signal.SIGINT, previous)


def test_the_examples_in_the_docstrings():
    names = (f"polyfleet.{it.name}" for it in pkgutil.iter_modules(polyfleet.__path__))
    outcomes = [doctest.testmod(it) for it in [polyfleet, *map(importlib.import_module, names)]]
    assert sum(it.failed for it in outcomes) == 0 < sum(it.attempted for it in outcomes)


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_examples_in_the_manual(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # Only a blank line ends an example's output.
    text = (Path(__file__).parents[2] / page).read_text("utf-8").replace("```", "\n")
    outcome = doctest.DocTestRunner().run(
        doctest.DocTestParser().get_doctest(text, {}, page, page, 0)
    )
    assert outcome.failed == 0 < outcome.attempted

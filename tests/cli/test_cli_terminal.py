"""Progress on a real terminal, and what a signal leaves behind."""

import os
import select
import signal
import subprocess
from contextlib import suppress

import pytest
from commands import EXAMPLES, PRODTD, qubits, written

pty = pytest.importorskip("pty")
psutil = pytest.importorskip("psutil")
PATIENCE = 120


@pytest.fixture
def start():
    """Starts the command in a process group of its own, with a terminal for its standard error."""
    screen, terminal = pty.openpty()
    started = []

    def start(*arguments):
        command = [*PRODTD, *map(str, arguments)]
        # A shell's background job ignores Ctrl-C, and would pass that on. A handler is not passed on.
        previous = signal.signal(signal.SIGINT, signal.default_int_handler)
        started.append(subprocess.Popen(command, stdout=subprocess.PIPE, stderr=terminal, start_new_session=True))
        signal.signal(signal.SIGINT, previous)
        os.close(terminal)
        return started[0], screen

    yield start
    for process in started:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.stdout.close()
        process.wait()
    os.close(screen)


def read(screen, until=None):
    """What the terminal shows, up to some words or until no process holds it open."""
    shown = b""
    while until is None or until not in shown:
        assert select.select([screen], [], [], PATIENCE)[0], "the command hangs"
        try:
            more = os.read(screen, 4096)
        except OSError:
            more = b""
        if not more:
            break
        shown += more
    return shown.decode()


def test_progress_is_one_line_that_is_wiped_at_the_end(start):
    process, screen = start("estimate", EXAMPLES / "three_sites.json")
    shown = read(screen)
    assert "reading the input" in shown and "checking the certificate" in shown and "\n" not in shown
    line = ""
    for drawn in shown.split("\r"):
        line = drawn + line[len(drawn) :]
    assert not line.strip()
    assert b"\r" not in process.communicate()[0] and process.returncode == 0


@pytest.mark.parametrize(
    ("jobs", "event", "status", "said"),
    [
        (1, "ctrl-c", 130, "interrupted"),
        (2, "ctrl-c", 130, "interrupted"),
        (2, "terminate", 143, ""),
        (2, "kill", -signal.SIGKILL, ""),
        (2, "lose a worker", 1, "a worker was lost"),
    ],
)
def test_a_stopped_run_leaves_no_file_no_worker_and_no_traceback(tmp_path, start, jobs, event, status, said):
    process, screen = start("estimate", written(tmp_path / "in.json", *qubits(3000)), "--certify", "--jobs", jobs)
    shown = read(screen, until=b" of ")
    workers = [child for child in psutil.Process(process.pid).children(recursive=True) if not child.children()]
    assert bool(workers) == (jobs > 1)
    if event == "ctrl-c":
        os.killpg(process.pid, signal.SIGINT)
    elif event == "lose a worker":
        max(workers, key=psutil.Process.create_time).kill()
    else:
        getattr(process, event)()
    # The terminal closes only when the workers, which hold it too, have gone.
    shown += read(screen)
    assert (process.communicate()[0], process.returncode) == (b"", status)
    assert said in shown and "Traceback" not in shown
    assert [path.name for path in tmp_path.iterdir()] == ["in.json"]

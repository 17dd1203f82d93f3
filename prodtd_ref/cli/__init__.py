"""The command `prodtd`. Its status is 0 for a certified answer, 1 for none, and 2 for bad usage or input."""

import gc
import os
import signal
import sys
from argparse import Namespace
from collections.abc import Sequence
from importlib import import_module

from ..errors import CertificationError, InputError
from . import terminal

BROKEN_PIPE = 141


def main(argv: Sequence[str] | None = None) -> int:
    # The estimator keeps BLAS to one thread anyway. Saying so before NumPy loads saves starting the others.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A certificate is many small lists and no cycles, so frequent collections would find nothing.
    gc.set_threshold(100_000, 100)
    terminal.prepare()
    # An exception, unlike the default death, stops the workers and removes a half-written file.
    previous = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        from . import arguments

        return _run(arguments.parse(argv))
    except KeyboardInterrupt:
        terminal.note("interrupted")
        return terminal.INTERRUPTED
    except BrokenPipeError:
        return BROKEN_PIPE
    finally:
        signal.signal(signal.SIGTERM, previous)


def _run(args: Namespace) -> int:
    try:
        status: int = import_module(f".{args.command}", __name__).run(args)
    except InputError as error:
        return _fail(args, 2, str(error))
    except CertificationError as error:
        return _fail(args, 1, str(error))
    except MemoryError:
        return _fail(args, 1, "the machine ran out of memory")
    return status


def _fail(args: Namespace, status: int, message: str) -> int:
    from ..report.summary import failure_json

    terminal.note(f"error: {message}")
    if args.json:
        terminal.show_json(failure_json(message))
    return status

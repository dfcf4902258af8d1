"""The ``fogmr`` command. Each subcommand imports what it needs only when it runs."""

from __future__ import annotations

import contextlib
import importlib
import io
import os
import sys
import warnings
from collections.abc import Sequence

from fogmr._display import printable
from fogmr.cli._parser import Exit, parse
from fogmr.errors import InfeasibleError, SolverError

__all__ = ["main"]


def _tell(kind: str, message: object) -> None:
    with contextlib.suppress(OSError):
        print(f"fogmr: {kind}: {printable(str(message))}", file=sys.stderr)


def _run(argv: Sequence[str]) -> int:
    try:
        options = parse(argv)
    except SystemExit as stop:  # argparse has printed the help, the version or an error
        return Exit.BAD_INPUT if stop.code else Exit.OK
    with warnings.catch_warnings():
        warnings.filterwarnings("default", category=UserWarning, module="fogmr")
        warnings.showwarning = lambda message, *_, **__: _tell("note", message)
        importlib.import_module(f"fogmr.cli._{options.command}").run(options)
    return Exit.OK


def _give_up_output() -> None:
    """Spare the user a second complaint when Python flushes a broken stream on its way out."""
    try:
        sys.stdout.flush()
    except OSError:
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), sys.stdout.fileno())


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line on `argv`, or on the process's arguments, and return the exit code."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    # A stream that has been closed is None, which `print` would take for standard output.
    out, err = sys.stdout or io.StringIO(), sys.stderr or io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            code = _run(sys.argv[1:] if argv is None else argv)
            sys.stdout.flush()
        except KeyboardInterrupt:
            _tell("stopped", "interrupted")
            code = Exit.INTERRUPTED
        except BrokenPipeError:
            code = Exit.CLOSED_PIPE
        except SolverError as error:
            _tell("error", error)
            code = Exit.SOLVER_FAILED
        except OSError as error:
            _tell("error", f"{error.filename}: {error.strerror}" if error.filename else error)
            code = Exit.BAD_INPUT
        except ValueError as error:
            _tell("error", error)
            code = Exit.INFEASIBLE if isinstance(error, InfeasibleError) else Exit.BAD_INPUT
        except Exception as error:
            if sys.flags.dev_mode:
                raise
            _tell("unexpected error", f"{error!r}; 'python -X dev -m fogmr ...' shows where")
            code = Exit.UNEXPECTED
        _give_up_output()
    return int(code)

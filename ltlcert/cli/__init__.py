"""The command line. Commands import what they need when they run, so that start-up stays short."""

from __future__ import annotations

import gc
import os
import sys

from ltlcert.cli.spelling import SPELL_OUT

OUR_FAULT, INTERRUPTED = 70, 130


def main() -> None:
    """Run a command. Whatever goes wrong inside, the exit code is never that of a verdict."""
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(variable, "1")  # Our matrices are small, and the cores go to workers.
    gc.set_threshold(1_000_000, 20, 100)  # Imports and graphs make many objects, and little garbage.
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors=SPELL_OUT)
    try:
        from ltlcert.cli.app import app

        app()
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    except Exception as error:
        from ltlcert.cli.console import report_fault

        report_fault(error)
        sys.exit(OUR_FAULT)
    finally:
        gc.freeze()  # Spares the interpreter a last collection on its way out.

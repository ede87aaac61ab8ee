"""The `flowsheet` command. Exit status: 0 done, 1 a new miss in validation, 2 bad input, 3 not converged."""

import gc
import os
import sys

from processes.errors import ConvergenceError, FlowsheetError


def main(arguments: list[str] | None = None) -> None:
    # The matrices are small: threads only cost time, to start and to wake.
    for threads in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
        os.environ.setdefault(threads, "1")
    gc.set_threshold(400_000)  # the libraries make many objects as they load, and none of them is garbage
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    try:
        from flowsheet.cli.app import app

        app(arguments, prog_name="flowsheet", windows_expand_args=False)  # model.* is an address, not files
    except FlowsheetError as error:
        failed = isinstance(error, ConvergenceError)
        print(f"{'Not converged' if failed else 'Error'}: {error}", file=sys.stderr)
        sys.exit(3 if failed else 2)
    except KeyboardInterrupt:
        sys.exit(130)
    finally:
        if arguments is None:  # the process ends here, and need not sort through them once more
            gc.freeze()

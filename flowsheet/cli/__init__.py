"""The `flowsheet` command. Exit status: 0 done, 1 a new miss in validation, 2 bad input, 3 not converged."""

import gc
import sys

from flowsheet.cli import start
from processes.errors import ConvergenceError, FlowsheetError


def _run(arguments: list[str] | None) -> None:
    from flowsheet.cli.app import app

    app(arguments, prog_name="flowsheet", windows_expand_args=False)  # model.* is an address, not files


def main(arguments: list[str] | None = None) -> None:
    start.prepare()
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    try:
        start.with_room(lambda: _run(arguments))
    except FlowsheetError as error:
        failed = isinstance(error, ConvergenceError)
        print(f"{'Not converged' if failed else 'Error'}: {error}", file=sys.stderr)
        sys.exit(3 if failed else 2)
    except KeyboardInterrupt:
        sys.exit(130)
    finally:
        if arguments is None:  # the process ends here, and need not sort through them once more
            gc.freeze()

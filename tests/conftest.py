import os
import signal
from pathlib import Path

import pytest
from hypothesis import settings

os.environ.setdefault("MPLBACKEND", "Agg")
os.environ.setdefault("OMP_NUM_THREADS", "1")  # the tests run side by side
signal.signal(signal.SIGINT, signal.default_int_handler)  # commands would inherit a background job's deafness
settings.register_profile("quick", derandomize=True, max_examples=25, deadline=None, database=None)
settings.load_profile("quick")

ROOT = Path(__file__).parent.parent
os.environ.setdefault("FLOWSHEET_CACHE", str(ROOT / ".pytest_cache" / "machine-code"))


@pytest.fixture(scope="session")
def shared():
    """The folder of third-party reference files, which the project may not ship."""
    folder = ROOT.parent / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("the third-party reference files are not beside this checkout")
    return folder


@pytest.fixture
def command(capsys):
    """Runs `flowsheet ...` in this process, and gives its exit status, standard output and standard error."""
    from flowsheet.cli import main

    def run(*arguments):
        with pytest.raises(SystemExit) as stopped:
            main([str(argument) for argument in arguments])
        return stopped.value.code, *capsys.readouterr()

    return run

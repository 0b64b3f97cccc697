"""How the scripts end on an error."""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager

from sober_plots.traces import TraceError


@contextmanager
def errors_reported(parser: argparse.ArgumentParser) -> Iterator[None]:
    """One line and no traceback, with the program's statuses: 2 for bad input, 1 for a failure."""
    try:
        yield
    except TraceError as error:
        parser.exit(2, f"{parser.prog}: {error}\n")
    except OSError as error:
        parser.exit(1, f"{parser.prog}: {error}\n")

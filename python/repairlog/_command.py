"""The `repairlog` command."""

import os
import signal
import sys
from typing import NoReturn

from . import _native

# Marking starts the command anew for each answer, among students' files: none of them may be taken for a module.
_RELAUNCH = "import sys; sys.path.insert(0, sys.argv.pop(1)); from _native import command; sys.exit(command([], sys.argv[1:]))"


def main() -> NoReturn:
    # Python's handler would only take note of Ctrl-C, and act when the command is over.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    launcher = [sys.executable, "-I", "-S", "-c", _RELAUNCH, os.path.dirname(_native.__file__)]
    sys.exit(_native.command(launcher, sys.argv[1:]))

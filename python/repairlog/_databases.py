"""Keeps the engine from disturbing a SQLite database that this program has open.

On Unix, the locks on a database belong to the process, and the engine's SQLite knows nothing of those that
`sqlite3` holds. So the engine opens databases in a helper process, which is this interpreter once more.
"""

import os
import sys

from . import _native

# Only the native module is loaded, and nothing from the working folder or the environment.
_SERVE = "import sys; sys.path.insert(0, sys.argv[1]); from _native import serve_databases; serve_databases()"


def protect_databases() -> None:
    """Tells the engine how to start its helper. None starts until a file that may be a database is opened."""
    if os.name != "posix":
        return

    interpreter = _interpreter()
    folder = os.path.dirname(os.path.abspath(_native.__file__))
    _native.open_databases_apart([interpreter, "-I", "-S", "-c", _SERVE, folder] if interpreter else [])


def _interpreter() -> str | None:
    """In a frozen application or an embedding server, `sys.executable` is that program, and must not be started."""
    if getattr(sys, "frozen", False):
        return None
    if os.path.basename(sys.executable or "").lower().startswith(("python", "pypy")):
        return sys.executable

    major, minor = sys.version_info[:2]
    installed = os.path.join(sys.base_exec_prefix, "bin", f"python{major}.{minor}")
    return installed if os.access(installed, os.X_OK) else None

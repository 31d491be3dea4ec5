"""Certain answers from data that contradicts itself.

>>> import repairlog
>>> engine = repairlog.Engine()
>>> engine.add("price", [("tea", 3), ("tea", 4)], columns=["item", "amount"])
>>> engine.run("key price(item). apply higher(price, amount). certain price(Item, Amount).")[0].rows
[('tea', 4)]
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from . import _native
from ._answer import Answer
from ._engine import Engine
from ._messages import Error, LimitError, Message, Place, Warning

if TYPE_CHECKING:
    from IPython.core.interactiveshell import InteractiveShell

__all__ = ["Answer", "Engine", "Error", "LimitError", "Message", "Place", "Warning"]
__version__: str = _native.VERSION

for _public in (Answer, Engine, Error, LimitError, Message, Place, Warning):
    _public.__module__ = __name__


def load_ipython_extension(shell: InteractiveShell) -> None:
    """What `%load_ext repairlog` calls."""
    from ._magic import install

    install(shell)

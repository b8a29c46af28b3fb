"""Parametric heatsinks for metal 3D printing. `__init__.pyi` lists the public names: see docs/reference/python.md."""

import sys

import lazy_loader

from finforge.version import __version__ as __version__

# Each name is imported on first use, so that the command line starts at once.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

if "cq_editor" in sys.modules:  # it unloads a script's imports after each run, which compiled libraries do not survive
    from finforge.support.reimports import keep_libraries

    keep_libraries()

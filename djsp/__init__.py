"""Solve, bound and validate distributed job-shop schedules."""

import lazy_loader

__version__ = "0.2.0"

# The public names stand in __init__.pyi. Each is loaded on first use, so `import djsp` is quick.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

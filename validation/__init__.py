"""Checks of a schedule that share no code with the solvers."""

import lazy_loader

# The public names stand in __init__.pyi. They load on first use, since some need networkx.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

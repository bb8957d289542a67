"""Draw schedules and searches, as a page to explore or as matplotlib charts for print."""

import lazy_loader

PICTURES = (".html", ".png", ".svg", ".pdf")

# The public names stand in __init__.pyi. They load on first use, since matplotlib is slow to.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

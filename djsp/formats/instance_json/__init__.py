"""djsp's own instance JSON."""

from .reading import read
from .writing import needs_machine_list, write

__all__ = ["needs_machine_list", "read", "write"]

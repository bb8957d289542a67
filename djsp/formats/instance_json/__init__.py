"""djsp's own instance JSON."""

from .reading import read
from .writing import instance_document, needs_machine_list, write

__all__ = ["instance_document", "needs_machine_list", "read", "write"]

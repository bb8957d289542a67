"""Reading and writing instances and schedules. Users call djsp.read and djsp.write."""

from .loading import load_instance, load_schedule
from .schedules.document import result_document

__all__ = ["load_instance", "load_schedule", "result_document"]

"""Reading and writing instances and schedules. Users call djsp.read and djsp.write."""

from .loading import load_instance as load_instance
from .loading import load_schedule as load_schedule
from .schedules.document import result_document as result_document
from .schema import json_schema

__all__ = ["json_schema"]

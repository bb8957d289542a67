"""Presets for the exports of ERP systems. docs/erp.md names their sources."""

from collections.abc import Sequence

from ..columns import Table
from . import erpnext, frepple, odoo, sap
from .preset import Preset

_PRESETS = (frepple.PRESET, erpnext.PRESET, odoo.PRESET, sap.PRESET)


def find_preset(tables: Sequence[Table]) -> Preset | None:
    """Return that of the system whose own headers one of the tables has."""
    typed = [table for table in tables if not table.grid.literal]
    return next((preset for preset in _PRESETS if any(map(preset.recognises, typed))), None)


def is_export_name(sheet: str) -> bool:
    """Whether one of the systems gives an export this name."""
    return any(preset.names(sheet) for preset in _PRESETS)

"""The paper's three rivals."""

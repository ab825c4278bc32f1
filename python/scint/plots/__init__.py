"""Figures, drawn without a display. Not public."""

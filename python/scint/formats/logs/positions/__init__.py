"""Receivers' logs of position."""

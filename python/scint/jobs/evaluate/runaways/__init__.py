"""Finds carriers that have left their signal while the receiver still claims lock."""

"""Scores the extension's flags against labelled series."""

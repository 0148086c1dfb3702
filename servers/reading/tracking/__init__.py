"""Follows a reader through a text, live."""

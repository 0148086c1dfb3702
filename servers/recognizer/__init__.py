"""Streaming speech recognition with PocketSphinx."""

"""Adapts the acoustic models to transcribed recordings."""

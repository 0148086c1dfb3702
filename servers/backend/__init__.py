"""Queries, saved records, and spoken dates, times and numbers."""

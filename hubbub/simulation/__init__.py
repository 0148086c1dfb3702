"""Simulated callers, who try a domain knowing only its task file, grammar and data."""

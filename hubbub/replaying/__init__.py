"""Runs logged calls against today's domain."""

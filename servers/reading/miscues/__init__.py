"""Hears miscues in two stages: where each word was tried, and how well."""

"""The database that holds the call log and what callers store."""

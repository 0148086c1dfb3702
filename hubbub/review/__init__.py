"""Looking back at logged calls."""

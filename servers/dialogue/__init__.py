"""The event-driven dialogue manager."""

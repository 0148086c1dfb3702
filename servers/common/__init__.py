"""What several servers need."""

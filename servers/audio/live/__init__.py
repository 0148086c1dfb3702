"""Live calls: who has the floor, and what is played."""

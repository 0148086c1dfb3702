"""What is kept of each reader, and what a teacher is shown of it."""

"""What measures speed, memory and accuracy. docs/benchmarks.md has the figures, and the command for each."""

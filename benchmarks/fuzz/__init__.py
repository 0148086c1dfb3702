"""Coverage-guided fuzzing of the parsers. See docs/design/contributing.md#fuzzing."""

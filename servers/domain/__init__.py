"""A domain: its task file, and the grammar and data that go with it."""

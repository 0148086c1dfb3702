"""The reading tutor: books, following a reader, and hearing miscues."""

"""Written text as a reader says it aloud. It goes by capitals and neighbours, which callers' typed words lack."""

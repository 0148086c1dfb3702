"""Models of what people say, shared by the recognizer, the parser and the reading servers."""

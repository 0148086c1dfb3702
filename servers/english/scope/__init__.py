"""What the words around a value do to it. Every word is an operator, harmless or unexplained."""

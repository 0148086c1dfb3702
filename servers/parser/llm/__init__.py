"""The optional language model, as a parser of last resort. docs/reference/language-model.md describes it."""

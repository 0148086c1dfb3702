"""What the generator gives: a turn's words, and all that a domain can say."""

from hub.messages import Message


class Worded(Message):
    """A turn's acts in words. `error` is a mistake in the domain's own wording, for which a plain one stood in.

    `notice` is the start of `say` that the caller may not skip.
    """

    say: str
    error: str | None = None
    notice: str | None = None


class FixedSentences(Message):
    """The sentences that are the same in every call."""

    texts: list[str]


class Repertoire(Message):
    """What a domain can say: whole sentences, sentences with gaps, and the values that fill the gaps.

    A carrier has fixed text at even indices, and at odd ones a key of `values`, which are commonest first.
    """

    sentences: list[str]
    carriers: list[list[str]]
    values: dict[str, list[str]]

"""What the recognizers make of an utterance, and how their hypotheses become one scored transcript."""

from typing import NotRequired, TypedDict

from hub.messages import Message
from servers.messages.meanings import Concept, NBestEntry

# The background of an utterance that has no noise to speak of.
QUIET = "quiet"
# Frames are far from independent, so the scores of sentences overstate their certainty about this many times.
TEMPERATURE = 16.0

# Who heard a word of a transcript that a second opinion has checked.
BOTH, DECODERS, NEURAL = "both", "decoders", "neural"

# A word or name that a search considered: its text, start, end and posterior.
LatticeWord = tuple[str, float, float, float]


class Word(TypedDict):
    """A recognized word. Times are seconds from the start of the recording."""

    word: str
    start: float
    end: float
    posterior: NotRequired[float]
    evidence: NotRequired[dict[str, float]]
    confidence: NotRequired[float]
    # The first word of an open answer has the whole sentence as the neural recognizer wrote it.
    written: NotRequired[str]
    heard_by: NotRequired[str]


class Alternative(TypedDict):
    """A sentence that one recognizer found likely. `tokens` are its words as the decoders' dictionary has them.

    Another engine also gives it as `written`, with digits and punctuation.
    """

    text: str
    tokens: list[str]
    written: NotRequired[str]


class Evidence(TypedDict):
    """Signs of trouble in a whole utterance: seconds of `stray` sound, `pieces` of its parse, and 1 if `noisy`."""

    stray: float
    pieces: int
    noisy: float


def text_of(words: list[Word]) -> str:
    return " ".join(word["word"] for word in words)


# What each recognizer replies.


class FitEstimate(Message):
    """How well the voice suits a recognizer, and what using that recognizer would cost.

    `fit` is a log likelihood per frame, comparable within a `family`. `cost` is the cores that this utterance would
    take, and `load` those that other calls are taking. A `reserve` is selected only where every decoder is wanted.
    """

    fit: float | None = None
    family: str | int | None = None
    load: float | None = None
    cost: float | None = None
    reserve: bool | None = None


class PartialResult(Message):
    """The words so far, while the caller is still speaking."""

    text: str
    words: list[Word]


class Hypothesis(Message):
    """One recognizer's final result. `alternatives` has the best sentence first."""

    words: list[Word]
    alternatives: list[Alternative] | None = None
    lattice: list[LatticeWord] | None = None


class AlignedSentence(Message):
    """The timed words of the pool's sentence of that `number`. `stray` is the seconds of sound that no word covers."""

    number: int
    words: list[Word]
    stray: float


class Rescoring(Message):
    """One decoder's score for each pooled sentence, or None if it can't align it. `details` has the best few."""

    scores: list[float | None]
    details: list[AlignedSentence]
    background: str


# The same replies as a rule's JOIN: lists them, each with the name of its server.


class NamedFit(FitEstimate):
    server: str = ""


class NamedHypothesis(Hypothesis):
    server: str = ""


class NamedRescoring(Rescoring):
    server: str = ""


# What the confidence server makes of them.


class Selection(Message):
    """The decoders that are to work on an utterance. The `leader` gives the partial results.

    `behind` is how far each trails the best of its family, and is kept for the call's next utterance. `consult` is
    when to ask for a second opinion: `for the answer`, `in doubt` or `never`. `for a question` is in doubt too,
    but waits as long however sure the decoders are of a value, since the words around it may be a question.
    """

    decoders: list[str]
    leader: str
    behind: dict[str, float]
    consult: str = "in doubt"


class Pool(Message):
    """All the recognizers' different sentences: as `texts` for the parser, and as tokens for the aligners."""

    texts: list[str]
    sentences: list[list[str]]
    heard_by: list[str]


class Transcript(Message):
    """The chosen sentence. Only one that was aligned has the last three fields."""

    text: str
    words: list[Word]
    decoder: str
    nbest: list[NBestEntry] | None = None
    evidence: Evidence | None = None
    background: str | None = None


class Scores(Message):
    """An utterance with the confidence of its words, its concepts and the whole. A `doubtful` one is worth checking."""

    words: list[Word]
    concepts: list[Concept]
    confidence: float
    doubtful: bool | None = None
    # Those of the parser's unknown words that were most likely said.
    unknown: list[int] | None = None


class Revision(Message):
    """The transcript once a second opinion has `checked` it. It is `overruled` if any word has changed."""

    text: str
    words: list[Word]
    decoder: str | None = None
    overruled: bool | None = None
    checked: bool = True

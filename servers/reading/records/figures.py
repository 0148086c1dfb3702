"""The figures that a teacher takes from an assessment."""

from typing import NamedTuple

from servers.english.words import bare
from servers.reading.assessment import Assessment
from servers.reading.records.marks import joined_extras

PROBLEMS = {
    "silence": "no reading was heard in the recording",
    "other_text": "what was heard does not match this text",
}


class Figures(NamedTuple):
    """A reading's totals. `words_read` are those up to the last one read, and `errors` are counted among them."""

    wcpm: float
    accuracy: float
    words_read: int
    words_in_text: int
    errors: int
    self_corrections: int
    repetitions: int
    insertions: int


def figures_of(assessment: Assessment) -> Figures | None:
    """Total an assessment, unless it has no fair score. Punctuation that stands alone is no word."""
    if "problem" in assessment:
        return None
    read = [word for word in assessment["words"][: assessment["reached"]] if bare(word["word"])]
    kinds: list[str] = [extra["kind"] for extra in joined_extras(assessment)]
    return Figures(
        assessment["wcpm"],
        assessment["accuracy"],
        len(read),
        sum(bool(bare(word["word"])) for word in assessment["words"]),
        sum(word["status"] != "correct" for word in read),
        *map(kinds.count, ("self_correction", "repetition", "insertion")),
    )


def percent(share: float) -> str:
    """Write a share as a percentage, rounded down so that a reading with an error never shows as 100%."""
    return f"{int(share * 100 + 1e-6)}%"


def in_a_line(assessment: Assessment) -> str:
    figures = figures_of(assessment)
    if not figures:
        return f"no score: {PROBLEMS[assessment['problem']]}"
    extent = f"{figures.words_read} of {figures.words_in_text} words read"
    return f"{figures.wcpm:.0f} words correct per minute, {percent(figures.accuracy)} accuracy, {extent}"

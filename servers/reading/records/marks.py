"""An assessment's miscues in the order of the text, each with the stretch of sound that shows it."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from servers.english.words import bare
from servers.reading.assessment import Assessment, Extra, ReadWord

_QUOTED_WORDS = 8
_PHRASE_GAP_SECONDS = 1.0


class Miscue(NamedTuple):
    """A word's status or an extra's `kind`, as it is listed. It covers `length` words from `at`, or none."""

    at: int
    length: int
    kind: str
    text: str
    start: float
    end: float

    @property
    def name(self) -> str:
        return self.kind.replace("self_", "self-").replace("_", " ")

    @property
    def clock(self) -> str:
        return f"{int(self.start) // 60}:{int(self.start) % 60:02}"


def miscues_of(assessment: Assessment) -> list[Miscue]:
    """List the miscues. Words after the last one read are none, and words skipped together are one."""
    if "problem" in assessment:
        return []
    return sorted([*_extras(assessment), *_misread(assessment["words"][: assessment["reached"]])], key=lambda m: m[:2])


def joined_extras(assessment: Assessment) -> list[Extra]:
    """List the extras, with a phrase that is said again as one repetition and not one for each word."""
    joined: list[Extra] = []
    for extra in assessment["extras"]:
        if joined and _goes_on(joined[-1], extra):
            joined[-1]["end"] = extra["end"]
        else:
            joined.append(extra.copy())
    return joined


def _goes_on(earlier: Extra, later: Extra) -> bool:
    is_close = earlier["before"] == later["before"] and later["start"] - earlier["end"] < _PHRASE_GAP_SECONDS
    return is_close and earlier["kind"] == later["kind"] == "repetition"


def _extras(assessment: Assessment) -> Iterator[Miscue]:
    for extra in joined_extras(assessment):
        following = assessment["words"][extra["before"] : extra["before"] + 1]
        text = f"before {bare(following[0]['word'])}" if following else "at the end"
        end = extra["end"]
        # A correction is only heard as one together with the word that put it right.
        if following and extra["kind"] in ("self_correction", "false_start"):
            end = max(end, following[0]["end"] or 0)
        yield Miscue(extra["before"], 0, extra["kind"], text, extra["start"], end)


def _misread(words: list[ReadWord]) -> Iterator[Miscue]:
    printed = [(index, word) for index, word in enumerate(words) if bare(word["word"])]
    runs = [list(run) for _, run in groupby(printed, lambda pair: pair[1]["status"] == "omitted")]
    for number, run in enumerate(runs):
        if run[0][1]["status"] != "omitted":
            for index, word in run:
                if word["status"] != "correct":
                    yield Miscue(index, 1, word["status"], bare(word["word"]), word["start"] or 0, word["end"] or 0)
            continue
        # An omission is heard in the words on either side of it.
        neighbours = [runs[number - 1][-1][1]] if number else []
        neighbours += [following[0][1] for following in runs[number + 1 : number + 2]]
        start, end = (neighbours[0]["start"], neighbours[-1]["end"]) if neighbours else (0, 0)
        text = bare(" ".join(word["word"] for _, word in run[:_QUOTED_WORDS]))
        text += f" ... ({len(run)} words)" if len(run) > _QUOTED_WORDS else ""
        yield Miscue(run[0][0], run[-1][0] - run[0][0] + 1, "omitted", text, start or 0, end or 0)

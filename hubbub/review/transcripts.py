"""Transcripts in and out, as the trn files of NIST's sclite: a line is `some words (CALL_TURN)`."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from hub.errors import HubbubError, Place, SourceError
from hub.sources import read_text
from hubbub.review import audit
from hubbub.review.calls import Calls, LoggedCall, Transcript, checked_transcript
from hubbub.review.team import OWNER
from hubbub.review.turn import LoggedTurn
from hubbub.review.word_errors import scored_words

_LINE = re.compile(r"(?P<text>.*)\(\s*(?P<call>[^()]+)_(?P<turn>[0-9]{1,6})\s*\)")


class TrnLines(NamedTuple):
    """Lines of trn files. The first two lists pair off, and the third has the turns that are still to be corrected."""

    ref: list[str]
    hyp: list[str]
    untranscribed: list[str]


def trn_lines(calls: Iterable[LoggedCall]) -> TrnLines:
    lines = TrnLines([], [], [])
    for call in calls:
        for turn in call.turns:
            if turn.takes_a_transcript:
                name = f"({call.id}_{turn.number:03})"
                hypothesis = " ".join([*scored_words(turn.text or ""), name])
                if turn.transcript is None:
                    lines.untranscribed.append(hypothesis)
                else:
                    lines.ref.append(" ".join([*scored_words(turn.transcript), name]))
                    lines.hyp.append(hypothesis)
    return lines


def import_trn(calls: Calls, path: Path) -> int:
    """Import a file of transcripts, and count them. If a line has a mistake or undoes another's work, none is kept."""
    found: dict[tuple[str, int], tuple[Place, Transcript]] = {}
    clashes: list[tuple[Place, LoggedTurn]] = []
    who, call = audit.local_user(), None
    for number, line in enumerate(read_text(path).split("\n"), 1):
        if not (line := line.strip()) or line.startswith(";;"):
            continue
        place = Place(str(path), number)
        try:
            if not (match := _LINE.fullmatch(line)):
                raise HubbubError("a line is the words and then (CALL_TURN), as in: a large latte (7d696bd3_001)")
            if "{" in match["text"]:
                raise HubbubError("alternatives in { } are not read; write the words that were said")
            call = call if call and call.id == match["call"] else calls.call(match["call"])
            transcript = checked_transcript(call, int(match["turn"]), match["text"])
            turn = call.turn(transcript.turn)
            transcript = transcript._replace(was=turn.transcript)
            # Whoever runs commands on the database is its owner.
            if turn.transcribed_by not in (None, OWNER, who):
                if scored_words(transcript.text or "") == scored_words(turn.transcript or ""):
                    transcript = transcript._replace(text=turn.transcript)
                else:
                    clashes.append((place, turn))
            first, earlier = found.setdefault((transcript.call, transcript.turn), (place, transcript))
            if earlier != transcript:
                raise HubbubError(f"line {first.line} has other words for this turn")
        except HubbubError as error:
            raise SourceError(place, str(error)) from None
    if not found:
        raise HubbubError(f"{path} has no transcripts")
    if clashes:
        raise _refusal_of(clashes)
    calls.keep([transcript for _, transcript in found.values()], who)
    return len(found)


def _refusal_of(clashes: list[tuple[Place, LoggedTurn]]) -> SourceError:
    first, turn = clashes[0]
    lines = ", ".join(str(place.line) for place, _ in clashes)
    return SourceError(
        first,
        f"this would replace {turn.transcribed_by}'s transcript “{turn.transcript}”, so nothing is kept; "
        f"change others' transcripts in the console, and delete these lines: {lines}",
    )

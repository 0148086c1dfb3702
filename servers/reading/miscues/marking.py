"""From the tries at each word to a running record: which try counts, what the others were, and the totals."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from servers.acoustics.spectra import FRAMES_PER_SECOND
from servers.reading.assessment import Assessment, Extra, ExtraKind, ReadWord, Status
from servers.reading.miscues.lattice import Unit

# A shorter aside is a breath or a click.
SHORTEST_INSERTION = 0.2
LEAST_SPEECH, LONGEST_SUBSTITUTE = 0.3, 2.0
# A few words of any text fit any speech by chance: this share of the time spent on words, or so many of a page's.
LEAST_RIGHT, SECONDS_TO_TELL = 0.3, 4.0
RIGHT_BY_CHANCE, WORDS_FOR_EACH = 2, 5


class Try(NamedTuple):
    """One thing that was said, with its times in frames. Only a word has a `status`."""

    unit: Unit
    start: int
    end: int
    status: Status = "correct"
    miscue: float = 0.0


def mark(
    printed: Sequence[str], said_at: Sequence[int], tries: Sequence[Try], fits_the_text: bool = True
) -> Assessment:
    """Make the assessment. `said_at` has the index among `printed` of each word that can be said, as a dash cannot."""
    tries = _with_substitutions(tries)
    by_word: defaultdict[int, list[Try]] = defaultdict(list)
    for one in tries:
        if one.unit.kind == "word":
            by_word[one.unit.word].append(one)
    counted = {word: _that_counts(own) for word, own in by_word.items()}
    words = [ReadWord(word=word, status="omitted", miscue=1.0, start=None, end=None) for word in printed]
    for word, one in counted.items():
        times = one.start / FRAMES_PER_SECOND, one.end / FRAMES_PER_SECOND
        words[said_at[word]].update({"status": one.status, "miscue": one.miscue, "start": times[0], "end": times[1]})
    reached = said_at[max(counted)] + 1 if counted else 0
    for at in sorted({*range(len(printed) if reached > max(said_at, default=0) else reached)} - {*said_at}):
        moment = next((word["end"] for word in words[at::-1] if word["end"] is not None), 0.0)
        words[at].update({"status": "correct", "miscue": 0.0, "start": moment, "end": moment})
    extras = _extras(tries, counted, [*said_at, len(printed)])
    result = Assessment(words=words, extras=extras, wcpm=0.0, accuracy=0.0, reached=reached)
    right = [one for one in counted.values() if one.status == "correct"]
    if _seconds(tries) < LEAST_SPEECH and not right:
        result["problem"] = "silence"
    elif not right or not fits_the_text or _is_chance(tries, len(right), max(counted) + 1, len(said_at)):
        result["problem"] = "other_text"
    else:
        read = [one for one in tries if one.unit.kind != "aside"]
        result["wcpm"] = round(len(right) * 60 * FRAMES_PER_SECOND / (read[-1].end - read[0].start), 1)
        result["accuracy"] = round(len(right) / (max(counted) + 1), 3)
    return result


def _is_chance(tries: Sequence[Try], right: int, reached: int, words: int) -> bool:
    tried = [one for one in tries if one.unit.kind == "word"]
    fitting = _seconds([one for one in tried if one.status == "correct"])
    is_mostly_wrong = _seconds(tried) >= SECONDS_TO_TELL and fitting < LEAST_RIGHT * _seconds(tried)
    return is_mostly_wrong or right <= min(RIGHT_BY_CHANCE, words // WORDS_FOR_EACH, reached - right)


def _seconds(tries: Sequence[Try]) -> float:
    return sum(one.end - one.start for one in tries) / FRAMES_PER_SECOND


def _with_substitutions(tries: Sequence[Try]) -> list[Try]:
    """Count an aside that was said where one word was passed over as a substitute for that word."""
    tried, kept, due = {one.unit.word for one in tries if one.unit.kind == "word"}, list(tries), 0
    for at, one in enumerate(tries):
        if one.unit.kind == "word":
            due = one.unit.word + 1
        elif one.unit.kind == "aside" and due not in tried and _leads_to(one, tries[at + 1 : at + 2], due + 1):
            kept[at] = Try(Unit("word", due), one.start, one.end, "substituted", 1.0)
            tried.add(due)
    return kept


def _leads_to(aside: Try, following: Sequence[Try], word: int) -> bool:
    is_a_word_long = aside.end - aside.start <= LONGEST_SUBSTITUTE * FRAMES_PER_SECOND
    return is_a_word_long and any(one.unit.kind != "aside" and one.unit.word == word for one in following)


def _that_counts(tries: list[Try]) -> Try:
    """Choose the first try that is right, or else the best."""
    return next((one for one in tries if one.status == "correct"), min(tries, key=lambda one: one.miscue))


def _extras(tries: Sequence[Try], counted: dict[int, Try], places: Sequence[int]) -> list[Extra]:
    extras, furthest = [], 0
    for one in tries:
        kind: ExtraKind
        own = counted.get(one.unit.word)
        if one is own:
            furthest = max(furthest, one.unit.word + 1)
            continue
        if one.unit.kind == "aside":
            if one.end - one.start < SHORTEST_INSERTION * FRAMES_PER_SECOND:
                continue
            kind, before = "insertion", furthest
        elif one.unit.kind == "false_start":
            kind, before = "false_start", one.unit.word
        elif own and own.start > one.start:
            kind, before = "self_correction" if own.status == "correct" else "repetition", one.unit.word
        else:
            kind, before = "repetition", furthest
        start, end = one.start / FRAMES_PER_SECOND, one.end / FRAMES_PER_SECOND
        extras.append(Extra(kind=kind, before=places[before], start=start, end=end))
    return extras

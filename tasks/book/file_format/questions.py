"""A book's own questions, or sentences to finish if it has none."""

import re
from pathlib import Path

from hubbub.toolkit import FileError

from .blocks import without_markup
from .model import Page, Question
from .words import FUNCTION_WORDS, bare

_HEADING = re.compile(r"^[# *]*(?:comprehension )?questions[:*# ]*$", re.M | re.I)
_NEXT_HEADING = re.compile(r"^#{1,2}(?: |$)", re.M)
_BULLET = re.compile(r"^\s*(?:(?:[-*+•]|#+|\d+[.)]|Q\d*[:.])\s+)*")
_CHOICE = re.compile(r"(?:(?P<right>\[x\]|(?:a|answers?|right):)|\[ ?\]|wrong:)(?P<choices>.*)", re.I)
_DETERMINERS = frozenset("a an the his her their my our your its some".split())
_NARRATION = frozenset("i he she we his her my was were had went came saw sat ran took got put made found".split())
_GENERATED = 3
_SENTENCE_WORDS = range(5, 19)


def take_questions(text: str, path: Path, first_line: int) -> tuple[str, list[Question]]:
    """Take the section of questions out of the text, which starts at `first_line` of the file."""
    heading = _HEADING.search(text)
    if not heading:
        return text, []
    following = _NEXT_HEADING.search(text, heading.end())
    end = following.start() if following else len(text)
    asked: list[tuple[int, Question]] = []
    for number, raw in enumerate(
        text[heading.end() : end].split("\n"), first_line + text.count("\n", 0, heading.end())
    ):
        line = without_markup(_BULLET.sub("", raw))
        if not bare(line):
            continue
        choice = _CHOICE.match(line)
        if not choice:
            if asked and not asked[-1][1].answers and raw.strip()[0].isalpha() and asked[-1][1].text[-1] != "?":
                number, wrapped = asked.pop()
                line = f"{wrapped.text} {line}"
            asked.append((number, Question(line, [], [])))
        elif not asked:
            raise FileError(path, "this answer has no question above it", number)
        else:
            choices = [bare(one) for one in re.split(r"[;|]| / ", choice["choices"]) if bare(one)]
            (asked[-1][1].answers if choice["right"] else asked[-1][1].wrong).extend(choices)
    for number, question in asked:
        if not question.answers:
            raise FileError(path, 'this question has no answer; put "Answer: ..." on the line under it', number)
    return text[: heading.start()] + text[end:], [question for _, question in asked]


def generated_questions(pages: list[Page]) -> list[Question]:
    """Choose sentences to finish, from the beginning, middle and end. The wrong answers are others' last words."""
    by_answer: dict[str, list[str]] = {}
    for sentence in (sentence for page in pages for sentence in page.sentences):
        if _can_be_finished(sentence):
            by_answer.setdefault(bare(sentence[-1]).lower(), sentence)
    answers = list(by_answer)
    count = min(_GENERATED, len(answers))
    questions = []
    for part in range(count):
        answer = answers[(2 * part + 1) * len(answers) // (2 * count)]
        opening = " ".join(by_answer[answer][:-1])
        wrong = [other for other in answers if other[:4] != answer[:4] and other not in opening.lower()]
        questions.append(Question(f"Finish this sentence from the story: {opening} ...", [answer], wrong[:3]))
    return questions


def _can_be_finished(sentence: list[str]) -> bool:
    """Tell whether a sentence is narration that ends in a likely noun, which it has not given away."""
    if len(sentence) not in _SENTENCE_WORDS or not sentence[0][0].isupper() or re.search('["“”]', "".join(sentence)):
        return False
    *opening, last = (bare(word).lower() for word in sentence)
    follows_a_determiner = opening[-1] in _DETERMINERS or (
        opening[-2] in _DETERMINERS and opening[-1] not in FUNCTION_WORDS and not last.endswith(("ed", "ly", "ing"))
    )
    is_plain = sentence[-1].lower() in (f"{last}.", f"{last}!") and last.isalpha()
    # A moral or a saying is in the present tense, and about nobody.
    is_told = any(word in _NARRATION or word.endswith("ed") for word in opening)
    return is_told and follows_a_determiner and is_plain and last not in FUNCTION_WORDS and last not in opening

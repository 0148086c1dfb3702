"""A book's own questions, or sentences to finish if it has none."""

import re
from itertools import pairwise
from pathlib import Path

from hubbub.toolkit import FileError

from .blocks import CHAPTER, is_a_break, without_markup
from .model import Page, Question
from .words import FUNCTION_WORDS, bare

_HEADING = re.compile(r"[# *]*(?:comprehension )?questions[:*# ]*", re.I)
# Such as "More questions" or "Quiz 2". These head a section only if it has answers.
_LIKELY_HEADING = re.compile(r"[# *]*(?:\w+ ){0,2}(?:questions|quiz)\b[^.?!]{0,40}", re.I)
_TOP_HEADING = re.compile(r"#{1,2}(?: |$)")
_OPTION = re.compile(r"\(?([a-f])[.)] +(.+)", re.I)
_BULLET = re.compile(r"^\s*(?:(?:[-*+•]|#+|\d+[.)]|Q\d*[:.])\s+)*")
_CHOICE = re.compile(r"(?:(?P<right>\[x\]|(?:a|answers?|right):)|\[ ?\]|wrong:)(?P<choices>.*)", re.I)
_DETERMINERS = frozenset("a an the his her their my our your its some".split())
_NARRATION = frozenset("i he she we his her my was were had went came saw sat ran took got put made found".split())
_GENERATED = 3
_SENTENCE_WORDS = range(5, 19)


def take_questions(text: str, path: Path, first_line: int) -> tuple[str, list[Question], list[str]]:
    """Blank the sections of questions in the text, which starts at `first_line` of the file. Warnings come last."""
    lines = text.split("\n")
    questions: list[Question] = []
    warnings = []
    headings = [index for index, line in enumerate(lines) if _LIKELY_HEADING.fullmatch(line)]
    main = next((index for index in headings if _HEADING.fullmatch(lines[index])), None)
    for start, limit in pairwise([*headings, len(lines)]):
        end = _end_of_section(lines, start, limit)
        section = list(enumerate(lines[start + 1 : end], first_line + start + 1))
        is_certain = bool(_HEADING.fullmatch(lines[start]))
        if not is_certain and not any(_CHOICE.match(_printed(line)) for _, line in section):
            continue
        try:
            questions += _questions(section, path)
        except FileError as error:
            if start == main:
                raise
            outcome = "left out" if is_certain else "read as part of the story"
            warnings.append(f"{error} (the section under line {first_line + start} is {outcome})")
            if not is_certain:
                continue
        pictured = [number for number, line in section if re.search(r"!\[|<img\b", line)]
        warnings += [f"{path}:{number}: a picture among the questions is left out" for number in pictured]
        lines[start:end] = [""] * (end - start)
    return "\n".join(lines), questions, warnings


def _end_of_section(lines: list[str], start: int, limit: int) -> int:
    """Find where the story goes on: at a main heading, or at any heading or page break after the last answer."""
    end = next((index for index in range(start + 1, limit) if _TOP_HEADING.match(lines[index])), limit)
    answers = [index for index in range(start + 1, end) if _CHOICE.match(_printed(lines[index]))]
    for index in range(answers[-1] + 1 if answers else end, end):
        line = lines[index].strip()
        is_a_heading = line.startswith("#") or line.isupper() or CHAPTER.match(line)
        if is_a_break(line) or (is_a_heading and not line.endswith("?")):
            return index
    return end


def _printed(line: str) -> str:
    return without_markup(_BULLET.sub("", line))


def _questions(section: list[tuple[int, str]], path: Path) -> list[Question]:
    asked: list[tuple[int, Question]] = []
    options: dict[str, str] = {}
    for number, raw in section:
        line = _printed(raw)
        if not bare(line):
            continue
        choice, option = _CHOICE.match(line), _OPTION.match(line)
        last = asked[-1][1] if asked else None
        if option and last and not last.answers and not line.endswith("?"):
            options[option[1].lower()] = bare(option[2])
        elif not choice:
            if last and not last.answers and raw.strip()[0].isalpha() and last.text[-1] != "?":
                number = asked.pop()[0]
                line = f"{last.text} {line}"
            asked.append((number, Question(line, [], [])))
            options = {}
        elif not last:
            raise FileError(path, "this answer has no question above it", number)
        else:
            _add_choices(last, choice, options)
    for number, question in asked:
        if not question.answers:
            raise FileError(path, 'this question has no answer; put "Answer: ..." on the line under it', number)
    return [question for _, question in asked]


def _add_choices(question: Question, line: re.Match[str], options: dict[str, str]) -> None:
    """Add a line's answers. One may be the letter of an option, and the options that are not right are wrong."""
    choices = [bare(one) for one in re.split(r"[;|]| / ", line["choices"]) if bare(one)]
    choices = [options.get(re.split(r"[.)] ", one.lower())[0], one) for one in choices]
    if not line["right"]:
        question.wrong.extend(choices)
        return
    question.answers.extend(choices)
    right = [answer.lower() for answer in question.answers]
    question.wrong.extend(option for option in options.values() if option.lower() not in right)
    options.clear()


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

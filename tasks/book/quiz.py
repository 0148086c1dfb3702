"""Judges an answer, and finds the question that comes next."""

import json
from itertools import dropwhile
from typing import Any

from sqlalchemy import Connection

from hubbub.toolkit import spoken_words

from .file_format.model import Book

# The value of [_no_idea] in the grammar.
NO_IDEA = "no idea"
_LEADING_WORDS = frozenset("a an the his her their its my some in on at to into from with by because".split())


def store_books(database: Connection, books: dict[int, Book]) -> None:
    run = database.exec_driver_sql
    run("create table stories (id integer primary key, title text)")
    run("create table questions (story integer, number integer, text text, choices text, answers text, wrong text)")
    run("create table answers (said text unique on conflict ignore)")
    for story, book in books.items():
        run("insert into stories values (?, ?)", (story, book.title))
        for number, question in enumerate(book.questions):
            choices = ", or ".join(question.choices)
            lists = json.dumps(question.answers), json.dumps(question.wrong)
            run("insert into questions values (?, ?, ?, ?, ?, ?)", (story, number, question.text, choices, *lists))
            for answer in (*question.answers, *question.wrong):
                for said in _wordings(answer):
                    run("insert into answers values (?)", (said,))


def judge(database: Connection, given: dict[str, Any]) -> dict[str, Any]:
    """Judge an answer, given the counts after the one before. The row's value is "finished" after the last."""
    story, said = given["story"], given["said"]
    questions = database.exec_driver_sql("select * from questions where story = ? order by number", (story,)).all()
    is_same_story = story is not None and story == given["earlier_story"]
    answered, correct = (given["answered"], given["correct"]) if is_same_story else (0, 0)
    verdict = expected = None
    if answered < len(questions):
        answers, wrong = json.loads(questions[answered].answers), json.loads(questions[answered].wrong)
        verdict = _verdict(said, answers, wrong)
        expected = answers[0]
        answered += verdict != "astray"
        correct += verdict == "right"
    coming = questions[answered] if answered < len(questions) else None
    row = {"value": "finished" if answered and not coming else f"{answered} answered", "said": said, "story": story}
    row |= {"verdict": verdict, "expected": expected, "answered": answered, "correct": correct}
    return row | {"question": coming.text if coming else None, "choices": coming.choices if coming else None}


def _verdict(said: str, answers: list[str], wrong: list[str]) -> str:
    """Compare answers. A small word counts only where it tells wrong from right, as "on the box" from "in the box".

    One that is listed only for other questions is `astray`. It may be a command, or a late answer to the last question.
    """
    if spoken_words(said) not in map(spoken_words, wrong) and _core(said) in map(_core, answers):
        return "right"
    if _core(said) in map(_core, wrong):
        return "wrong"
    return "passed" if said == NO_IDEA else "astray"


def _core(answer: str) -> list[str]:
    words = spoken_words(answer)
    return list(dropwhile(_LEADING_WORDS.__contains__, words)) or words


def _wordings(answer: str) -> list[str]:
    """List the ways to say an answer: "in the water" is also "the water" and "water"."""
    words = spoken_words(answer)
    return [" ".join(words[start:]) for start in range(len(words) - len(_core(answer)) + 1) if words]

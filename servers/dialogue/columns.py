"""Which column of some rows answers a question, by the columns' names, their cells and the task's Tells: lines."""

import re
from typing import NamedTuple

from servers.domain.task import Frame, Subject
from servers.english.questions import Ask, is_about_the_caller, read_asks
from servers.english.senses import DAY_WORDS, END, SENSES, WHEN, WHERE, deeds_of, stem
from servers.messages.acts import Row

_TIME = re.compile(r"(\d{4}-\d\d-\d\d[T ])?(\d\d?):(\d\d)(:\d\d)?")
_DATE = re.compile(r"\d{4}-\d\d-\d\d")
# A day and a time answer "when?" together.
MOST_ANSWERS = 2


class Column(NamedTuple):
    """A column, with the words of its name, those that ask for it, and the kinds of question that it answers."""

    name: str
    names: set[str]
    words: set[str]
    senses: set[str]
    is_told: bool
    is_a_time: bool


def time_in(cell: object) -> str | None:
    """Give a cell's time of day, as "09:30"."""
    found = _TIME.fullmatch(str(cell))
    return f"{int(found[2]):02}:{found[3]}" if found else None


def columns_of(frame: Frame, subject: Subject, rows: list[Row]) -> list[Column]:
    """Describe the columns of a slot's or frame's rows, those with a Tells: line first."""
    told = [column.name for column in subject.tells.values()]
    names = dict.fromkeys([*told, *(name for row in rows[:1] for name in row if not _is_a_copy(name, row))])
    return [_column(frame, subject, name, [row.get(name) for row in rows]) for name in names]


def _is_a_copy(name: str, row: Row) -> bool:
    """Tell a column that is there only for the engine."""
    return name == "value" or (
        name == "label" and any(row[name] == row[other] for other in row.keys() - {name, "value"})
    )


def _column(frame: Frame, subject: Subject, name: str, cells: list[object]) -> Column:
    slot = frame.slot(name)
    called = " ".join([name.replace("_", " "), *(slot.names if slot else ())])
    names = set(map(stem, called.lower().split()))
    is_a_time, is_a_day = any(map(time_in, cells)), any(_DATE.match(str(cell)) for cell in cells)
    senses = {sense for sense, meaning in SENSES.items() if names & (meaning.names | meaning.kinds)}
    if (is_a_time or is_a_day) and names & SENSES[END].verbs:
        senses = {END}
    elif is_a_day or (is_a_time and names & SENSES[WHEN].verbs):
        senses = {WHEN}
    words = names.union(*map(deeds_of, names))
    phrases = [phrase.split() for phrase, column in subject.tells.items() if column.name == name]
    for phrase in phrases:
        for ask in read_asks(phrase):
            words |= ask.words
            if not is_about_the_caller(phrase):
                senses.add(ask.sense)
    if is_a_day:
        words |= DAY_WORDS
    return Column(name, names, words, senses - {""}, bool(phrases), is_a_time)


def answering(ask: Ask, columns: list[Column]) -> list[str]:
    """Name the columns that answer a question. Each of its words has to fit, or it asks for something else."""
    general = SENSES[ask.sense].names if ask.sense else frozenset()

    def rank(column: Column) -> tuple[bool, int, bool, bool]:
        is_general = column.is_told and bool(column.names & general)
        return column.is_told, len(ask.words & column.words), ask.words == column.names, is_general

    fitting = [column for column in columns if _fits(ask, column)]
    # "What's the total" is not for the price, where there are both.
    fitting = [column for column in fitting if ask.words & column.words] or fitting
    if not fitting and ask.sense == WHEN and ask.words <= general:
        fitting = [column for column in columns if column.is_a_time]
    best = [column for column in fitting if rank(column) == max(map(rank, fitting))]
    return [column.name for column in best[: 1 if best and best[0].is_told else MOST_ANSWERS]]


def _fits(ask: Ask, column: Column) -> bool:
    if ask.is_bare and not (column.is_told or column.senses or ask.words == column.names):
        return False
    rest = ask.words - column.words
    for sense in column.senses & {ask.sense} if ask.sense else column.senses:
        meaning = SENSES[sense]
        # A column called `location` does for "which room".
        narrower = meaning.kinds if column.names & meaning.names else frozenset()
        if (ask.sense or ask.words - meaning.verbs) and rest <= meaning.names | meaning.verbs | narrower:
            return True
    return bool(ask.words) and not rest and not (ask.sense and column.senses)


def start_of(columns: list[Column]) -> str | None:
    """Name the column that has the rows' own time, and not that of their end."""
    times = sorted((column for column in columns if column.is_a_time), key=lambda column: WHEN not in column.senses)
    return times[0].name if times else None


def setting_of(row: Row, columns: list[Column]) -> Row:
    """Give the cells that say on what day and in what place a row is."""
    days = [column for column in columns if column.words & DAY_WORDS and not column.is_a_time]
    places = [column for column in columns if WHERE in column.senses and not column.is_a_time]
    return {column.name: row[column.name] for column in (*days, *places[:1]) if row.get(column.name) is not None}

"""Matches what a caller said to the programme. Each method gives the rows of one slot's Lookup:."""

import json
from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from typing import Any

from rapidfuzz import fuzz, process
from sqlalchemy import Connection

from .days import days_meant, hours_meant, say_days
from .names import SHORTEST_PREFIX, STOP_WORDS, plain
from .people import MOST_GUESSES, NEAR, SAME, People, Person

Row = dict[str, Any]

_STOP_WORDS = {word.replace("'", "") for word in STOP_WORDS}
_AROUND_A_NAME = _STOP_WORDS.union(
    """called titled stuff thing things anything something interested im id like want know hear just only ones whos
    talking presenting doing giving""".split()
)


class Search:
    def __init__(self, database: Connection) -> None:
        sql = "select * from events order by start"
        events = [row for row in database.exec_driver_sql(sql) if row.kind != "announcement"]
        self._events = {event.number: event for event in events}
        self._by_id = {event.id: event.number for event in events}
        self._by_title: defaultdict[str, list[int]] = defaultdict(list)
        for event in events:
            self._by_title[event.said].append(event.number)
        self._people = People((name, event.number) for event in events for name in json.loads(event.speakers))
        self._rooms = {plain(room): room for room in {event.room for event in events} if room}
        self._sessions = {plain(name): name for name in {event.session for event in events} if name}
        self._days = sorted({date.fromisoformat(event.day) for event in events})

    def subject(self, database: Connection, said: str, title: str | None) -> list[Row]:
        """Try the words as a title, speaker, session or topic, most exact first. `title` is the parser's find."""
        text, core = plain(said), _core(said)
        if numbers := self._by_title.get(text) or self._by_title.get(core):
            return [self._titled(numbers)]
        if len(text.split()) > 1 and (people := self._people.named(core if " " in core else text)):
            return list(map(_by, people))
        if session := self._session(core, is_called_one=bool({"session", "track"} & {*text.split()})):
            numbers = [event.number for event in self._events.values() if event.session == session]
            return [_row(session, f"in the session {session}", numbers)]
        if len(numbers := self._matching(database, f'title: "{text}"')) == 1:
            return [self._titled(numbers)]
        if numbers := self._matching(database, f'title: "{core}"') or self._with_words(database, core, "title"):
            return [self._titled(numbers)] if len(numbers) == 1 else self.topic(database, core)
        titles = process.extract(text, self._by_title.keys(), scorer=fuzz.ratio, score_cutoff=NEAR, limit=MOST_GUESSES)
        if titles and titles[0][1] >= SAME:
            return [self._titled(self._by_title[titles[0][0]])]
        people, is_meant = self._people.nearest(core)
        if named := (people if is_meant else self._people.named(core)):
            return list(map(_by, named))
        if numbers := self._matching(database, f'title: ^"{core}"*') if len(core) > SHORTEST_PREFIX else []:
            return [self._titled(numbers) if len(numbers) == 1 else _row(core, f"on {core}", numbers)]
        if title and (numbers := self._by_title.get(plain(title))):
            return [self._titled(numbers)]
        guesses = [*(self._titled(self._by_title[key]) for key, _, _ in titles), *map(_by, people)]
        return self.topic(database, said) or [row | {"guess": True} for row in guesses[:MOST_GUESSES]]

    def topic(self, database: Connection, said: str) -> list[Row]:
        """Find talks on a topic. An abstract counts if it has the very phrase, or no title or session has the words."""
        core = _core(said)
        named = self._with_words(database, core, "{title session}")
        in_abstracts = self._matching(database, f'"{core}"') if " " in core or not named else []
        numbers = sorted({*named, *in_abstracts}) or self._with_words(database, core, "{title session abstract}")
        return [_row(core, f"on {core}", numbers)] if numbers else []

    def speaker(self, said: str) -> list[Row]:
        if people := self._people.named(said):
            return list(map(_by, people))
        people, is_meant = self._people.nearest(said)
        return [_by(person) | {"guess": not is_meant} for person in people]

    def room(self, said: str) -> list[Row]:
        names, words = self._rooms, {*_core(said).split()}
        holders = [key for key in sorted(names) if words and words <= {*key.split()}]
        if found := [plain(said)] if plain(said) in names else holders:
            return [{"value": names[key], "label": names[key]} for key in found]
        near = process.extract(_core(said), names.keys(), scorer=fuzz.ratio, score_cutoff=NEAR, limit=MOST_GUESSES)
        return [{"value": names[key], "label": names[key], "guess": True} for key, _, _ in near]

    def day(self, said: str, today: str) -> list[Row]:
        if not self._days or not (days := days_meant(said, date.fromisoformat(today), self._days)):
            return []
        first, last = self._days[0], self._days[-1]
        earliest, latest = hours_meant(said)
        phrase = say_days(said, *days, date.fromisoformat(today))
        since, until = (day.isoformat() for day in days)
        row = {"value": since if since == until else f"{since} to {until}", "since": since, "until": until}
        row |= {"phrase": phrase, "earliest": earliest, "latest": latest}
        is_outside = days[1] < first or days[0] > last
        return [{**row, "outside": is_outside, "first": first.isoformat(), "last": last.isoformat()}]

    def paper(self, database: Connection, said: str, keys: str | None) -> list[Row]:
        """Find the talks that a vote could be for. `said` is a talk's id if the caller pointed at it."""
        if said in self._by_id:
            found = [_row(said, "", [self._by_id[said]])]
        elif keys and said == keys:
            # 0 and 1 have no letters, so a caller may use them for spaces.
            starts = (keys, keys.replace("0", "").replace("1", "") or keys)
            found = [_row(keys, "", [n for n, event in self._events.items() if event.keys.startswith(starts)])]
        else:
            found = list(map(_by, self._people.named(said))) or self.subject(database, said, None)
        talks = {n: row for row in found for n in json.loads(row["numbers"]) if self._events[n].kind == "talk"}
        about = {"phrase": found[0]["phrase"] if len(found) == 1 else "", "total": len(talks)}
        about["month"] = f"{self._days[0]:%Y-%m}" if self._days else ""
        return [{**self._as_a_paper(n), "guess": row.get("guess", False), **about} for n, row in talks.items()]

    def _as_a_paper(self, number: int) -> Row:
        """Give a talk with what a caller may ask before voting for it."""
        event = self._events[number]
        told = {name: getattr(event, name) for name in ("title", "start", "end", "room", "kind", "summary")}
        return {"value": event.id, "label": event.title, "speakers": json.loads(event.speakers), **told}

    def _titled(self, numbers: list[int]) -> Row:
        title = self._events[numbers[0]].title
        return _row(title, f"called {title}", numbers)

    def _session(self, words: str, is_called_one: bool) -> str | None:
        holders = [name for key, name in self._sessions.items() if is_called_one and f" {words} " in f" {key} "]
        only_holder = holders[0] if len(holders) == 1 else None
        return self._sessions.get(words) or self._sessions.get(f"{words}s") or only_holder

    def _with_words(self, database: Connection, text: str, columns: str) -> list[int]:
        words = " ".join(f'"{word}"' for word in text.split() if word not in _STOP_WORDS)
        return self._matching(database, f"{columns}: ({words})") if words else []

    def _matching(self, database: Connection, expression: str) -> list[int]:
        """Run a full-text search. Callers' words are only letters, and are quoted, so they can't be operators."""
        found = database.exec_driver_sql("select rowid from words where words match ?", (expression,)).scalars()
        return [number for number in found if number in self._events]


def _core(said: str) -> str:
    """Drop the words that say nothing at either end, as in "the Rust talk"."""
    words = plain(said).split()
    kept = [at for at, word in enumerate(words) if word not in _AROUND_A_NAME]
    return " ".join(words[kept[0] : kept[-1] + 1] if kept else words)


def _row(value: str, phrase: str, numbers: Iterable[int]) -> Row:
    return {"value": value, "label": value, "phrase": phrase, "numbers": json.dumps(list(numbers))}


def _by(person: Person) -> Row:
    return _row(person.name, f"by {person.name}", person.events)

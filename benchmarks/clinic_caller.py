"""A caller who follows a script from clinic_calls.yml, and agrees to a read-back only if its words fit the goal."""

import calendar
import re
from collections import Counter
from itertools import product
from typing import Any

from hubbub import Turn
from servers.english.lexicon.dictionary import pronounce, unstressed
from servers.english.normalise import spoken_form

Script = dict[str, Any]

FRAMES = {
    "book": {"Appointment"},
    "move": {"Change_Appointment", "Appointment"},
    "cancel": {"Cancel_Appointment"},
    "check": {"Check_Appointment"},
    "absent": {"Check_Appointment"},
    "message": {"Message"},
    "ask": set(),
    "keep": set(),
}
READ_BACKS = {"book": "book it", "move": "change it", "cancel": "cancel it", "message": "pass that on"}
DETAILS = {"name": "the name is", "birthdate": "the date of birth is", "phone": "the number is"}
AS_IN = """apple boy cat dog edward frank george henry india john king larry mary nancy ocean peter queen robert sam tom
    uncle victor william x-ray yellow zebra""".split()
YES = ("Yes.", "Yes, that's right.", "That's correct.")


def kind(goal: Script) -> str:
    return next(key for key in goal if key in FRAMES)


def within(wanted: str, day: int, time: str) -> bool:
    wanted_day, times = wanted.split()
    return day == int(wanted_day) and times[:5] <= time <= times[-5:]


def sounds_like(one: str, other: str) -> bool:
    def sounds(name: str) -> set[str]:
        words = re.findall("[a-z']+", name.lower())
        ways = pronounce(set(words), {})
        phones = (
            " ".join(" ".join(unstressed(way)) for way in each) for each in product(*map(ways.__getitem__, words))
        )
        return {each.replace("IH", "AH").replace("AO", "AA") for each in phones}

    return one.lower() == other.lower() or bool(sounds(one) & sounds(other))


def day_words(month: int, day: int) -> str:
    suffix = {1: "st", 2: "nd", 3: "rd"}.get(day if day < 20 else day % 10, "th")
    return f"{calendar.month_name[month]} {_plain(f'{day}{suffix}')}"


def _plain(text: str) -> str:
    return " ".join(re.findall("[a-z']+", spoken_form(text).lower()))


def _spelled(name: str, with_words: bool) -> str:
    if with_words:
        return ", ".join(f"{letter} as in {AS_IN[ord(letter) - ord('A')]}" for letter in name.upper())
    return " ".join(name.upper())


def _year(digits: str) -> str:
    return _plain(digits if digits[2] == "0" else f"{digits[:2]} {digits[2:]}")


def _clock(text: str) -> list[str]:
    times = re.findall(r"(\d+)(?::(\d\d))? ([AP])M", text.replace("noon", "12 PM"))
    return [f"{int(hour) % 12 + 12 * (half == 'P'):02}:{minute or '00'}" for hour, minute, half in times]


def _names_day(text: str, wanted: str) -> bool:
    day = int(wanted.split()[0])
    relative = {4: "today", 5: "tomorrow"}.get(day)
    return f"{day_words(3, day).lower()} " in f"{_plain(text)} " or bool(relative and relative in text.lower())


def _names(text: str, wanted: str) -> bool:
    """Whether the words give the wanted day and a wanted time."""
    return _names_day(text, wanted) and any(within(wanted, int(wanted.split()[0]), time) for time in _clock(text))


class Caller:
    def __init__(self, script: Script) -> None:
        self.script = script
        self.facts = dict(zip(DETAILS, script["who"].split(", "), strict=True))
        self.goals: list[Script] = list(script["goals"])
        self.gave_phone = False
        self._said: Counter[tuple[int, str]] = Counter()
        self._found = False

    def is_right(self, slot: str, value: str) -> bool:
        return sounds_like(value, self.facts[slot]) if slot == "name" else value.endswith(self.facts[slot])

    def reply(self, turn: Turn) -> str | None:
        """The caller's next words, or None to hang up."""
        self.goals = [goal for goal in self.goals if not self._is_met(goal, turn)]
        if not self.goals or turn.done:
            return None
        self._found |= turn.act in ("change", "found") or turn.frame == "Change_Appointment"
        for aside in self.goals:
            if turn.asks and aside.get("during") == turn.asks and self._said[id(aside), "open"] < 2:
                return self._words(aside, "open")
        goal = self.goals[0]
        if not self._said[id(goal), "open"]:
            return self._words(goal, "open")
        if turn.frame in ("Desk", None):
            again = self._words(goal, "open")
            return f"No. {again}" if turn.act == "confirm" else again
        is_astray = turn.frame not in FRAMES[kind(goal)] or (kind(goal) == "move" and not self._found)
        # Being asked who they are does not tell callers which task they are in.
        if is_astray and (kind(goal) in ("ask", "keep") or turn.asks not in ("name", "birthdate")):
            return self._wrong_task(goal)
        return self._correction(turn) or self._answer(goal, turn)

    def _is_met(self, goal: Script, turn: Turn) -> bool:
        """Whether the caller thinks so. What was really stored is judged after the call."""
        opened = bool(self._said[id(goal), "open"])
        match kind(goal):
            case "ask":
                return bool(opened and turn.topic and re.search(goal["ask"], turn.say, re.IGNORECASE))
            case "check":
                return opened and _names(turn.say, goal["check"])
            case "absent":
                return opened and "no appointment" in turn.say
            case "keep":
                return opened and (turn.frame == "Desk" or turn.done)
        return (
            bool(turn.saved) and goal is self.goals[0] and ("note" in (turn.saved or {})["state"]) == ("note" in goal)
        )

    def _words(self, source: Script, key: str, default: str = "") -> str:
        wordings: list[str] = source.get(key, default).split(" | ")
        self._said[id(source), key] += 1
        return wordings[min(self._said[id(source), key], len(wordings)) - 1]

    def _yes(self, turn: Turn) -> str:
        self._said[0, f"yes {turn.asks}"] += 1
        return YES[(self._said[0, f"yes {turn.asks}"] - 1) % len(YES)]

    def _wrong_task(self, goal: Script) -> str:
        return f"No, that's not what I meant. {self._words(goal, 'open')}"

    def _detail(self, slot: str, asked: str = "") -> str:
        """A name, date of birth or number: in the caller's own words, then plainly, and a name at last spelled."""
        self._said[0, slot] += 1
        self.gave_phone |= slot == "phone"
        fact, times = self.facts[slot], self._said[0, slot]
        if slot == "name" and ("spell" in asked or times > 2):
            first, last = (_spelled(part, with_words=times > 3 and times % 2 == 0) for part in fact.split())
            if ("first name" in asked) != ("last name" in asked or "surname" in asked):
                return first if "first name" in asked else last
            return f"{first}, {last}" if "spell" in asked or " as in " in last else f"{fact}, {first}, {last}"
        if times == 1 and slot in self.script:
            return str(self.script[slot])
        if slot == "birthdate":
            return f"{day_words(int(fact[5:7]), int(fact[8:]))}, {_year(fact[:4])}"
        return (
            ", ".join(_plain(" ".join(part)) for part in (fact[:3], fact[3:6], fact[6:])) if slot == "phone" else fact
        )

    def _correction(self, turn: Turn) -> str | None:
        """Put right a detail that was just said back wrongly."""
        for slot, lead in DETAILS.items():
            value = str(turn.state.get(slot, ""))
            if turn.act == "clarify" and turn.asks == slot:
                continue
            is_spelled = slot == "name" and ", ".join(value[-3:].upper()) in turn.say
            is_right = value.lower() == self.facts[slot].lower() if is_spelled else self.is_right(slot, value)
            if not value or is_right or (slot == "phone" and not self.gave_phone):
                continue
            if slot == "birthdate":
                spoken = day_words(int(value[5:7]), int(value[8:]))
            else:
                spoken = " ".join(value[-4:]) if slot == "phone" else value
            if _plain(spoken) in _plain(turn.say):
                return f"No, {lead} {self._detail(slot)}"
        return None

    def _answer(self, goal: Script, turn: Turn) -> str:
        wanted = goal[kind(goal)]
        if turn.act == "unfound" and turn.asks is None:
            return "Yes, that's right."
        if turn.asks in DETAILS and turn.act == "clarify":
            for place, row in zip(("first", "second", "third"), turn.results, strict=False):
                if self.is_right(turn.asks, str(row.get("value"))):
                    return f"The {place} one."
        if turn.asks in DETAILS:
            return self._yes(turn) if turn.act == "confirm" else self._detail(turn.asks, turn.say.lower())
        if turn.asks == "note" and turn.act != "confirm":
            return self._words(goal, "note")
        if turn.act == "confirm" and any(words in turn.say for words in READ_BACKS.values()):
            return self._read_back(goal, turn)
        if turn.act == "clarify" and "which" in goal and turn.frame != "Appointment":
            return self._words(goal, "which")
        if turn.frame != "Appointment":
            return self._yes(turn) if turn.act == "confirm" else self._words(goal, "open")
        if turn.act == "change" and kind(goal) == "move" and _clock(turn.say) and not _names(turn.say, goal["from"]):
            return f"No, not that one. {self._words(goal, 'open')}"
        return self._when(goal, wanted, turn)

    def _when(self, goal: Script, wanted: str, turn: Turn) -> str:
        day = int(wanted.split()[0])
        if turn.act == "change":
            return f"{self._words(goal, 'day')} {self._words(goal, 'time')}"
        if turn.asks == "day" and turn.act != "confirm":
            return self._words(goal, "day")
        if turn.state.get("day", f"2030-03-{day:02}") != f"2030-03-{day:02}":
            return f"No. {self._words(goal, 'day')}"
        offered = [row for row in turn.results if row.get("label", "?") in turn.say]
        if good := [row["label"] for row in offered if within(wanted, day, str(row["value"]))]:
            return "Yes, please." if len(offered) == 1 else f"{good[0]}, please."
        if turn.act == "confirm":
            fits = turn.asks == "day" or all(within(wanted, day, time) for time in _clock(turn.say))
            return self._yes(turn) if fits else f"No. {self._words(goal, 'time')}"
        return self._words(goal, "time")

    def _read_back(self, goal: Script, turn: Turn) -> str:
        doing = kind(goal)
        if READ_BACKS.get(doing, "?") not in turn.say:
            return self._wrong_task(goal)
        if doing != "message" and not _names(turn.say, goal[doing]):
            if doing == "cancel":
                return f"No, not that one. {self._words(goal, 'which' if 'which' in goal else 'open')}"
            return f"No. {self._words(goal, 'time' if _names_day(turn.say, goal[doing]) else 'day')}"
        if "regret" in goal:
            self.goals.pop(0)
            return self._words(self.goals[0], "open")
        return "Yes, please."

"""Whatever is said, in whatever order, the dialogue answers and keeps its promises."""

import random
from datetime import datetime

import msgpack
import pytest
from slot_values import resolve

from servers.dialogue.caller_turn import CallerTurn, descendants
from servers.dialogue.engine import Failure, Opening, Result, Silence, step
from servers.dialogue.report import dialogue_state, expected_concepts, turn_of
from servers.domain.data import DomainData
from servers.domain.files import Domain
from servers.generator.wording import Wording
from servers.parser.server import Parser

NOW = "2019-03-01T09:00"
FORWARD = {
    "prompt": ["Boston", "Denver", "Portland", "March 5th", "the 9th", "no", "yes", "4821", "123456"],
    "present": ["the first one", "the second one", "yes"],
    "clarify": ["the first one"],
    "confirm": ["yes"],
    "add": ["a hotel", "a car", "another flight", "no"],
}
ANYTHING = (
    "yes, no, go back, start over, never mind, hold on, repeat, help, where were we, more, later, cheaper, the "
    "cheapest, how much is it, tell me more, change, change the date, change the flight, change the hotel, change the"
    " city, change the return flight, cancel the hotel, cancel the flight, cancel the return flight, cancel the car, "
    "no hotel, not Denver, not Tuesday, from Boston, to Boston, to Denver, to Texas, Maine, today, February 30th, on "
    "the 7th, until the 3rd, for three nights, returning on the 9th, one way, round trip, in the morning, at 7, on "
    "Lufthansa, nonstop, first class, two people, under 90 dollars, five stars, a hotel, a car, a flight, and then on"
    " to Miami, find my itinerary, my itinerary, that's all, any airline, the last one, xyzzy, 12, operator, b o s t "
    "o n, goodbye, next week, this weekend, after the 7th, before Tuesday, any day but Friday, the soonest, Friday or "
    "Saturday, not next week, back before the 9th, checking out before Tuesday, not Delta or United, not economy, at "
    "least four stars, over 900 dollars, 3 or 4 people, skip the first one, sorry, not in the morning, Friday March 9th"
).split(", ")


class Rig:
    """The light servers without the hub, so that the recognizer's confidences can be made up."""

    def __init__(self):
        self.domain = Domain("travel")
        self.parser, self.data, self.wording = Parser("travel"), DomainData(self.domain), Wording(self.domain)

    def answer(self, request, chance):
        content = request.content
        if chance.random() < 0.01:
            return Failure()
        if request.key == "expression":
            words = str(content["words"]).split()
            return Result(resolve(content["type"], words, datetime.fromisoformat(NOW), content["after"]))
        if request.key == "query":
            rows = self.data.rows(content, 100)
            return Result({"rows": [row for row in rows if self.domain.hooks["complete"](content["about"], row)]})
        if request.key == "record":
            self.saved = content["content"]
            return Result({"reference": "123456"})
        is_right = hasattr(self, "saved") and chance.random() < 0.5
        return Result({"reference": "123456", "content": self.saved} if is_right else {"problem": "wrong"})

    def turn(self, context, event, chance):
        for _ in range(60):
            outcome = step(self.domain.task, msgpack.unpackb(msgpack.packb(context)), event, NOW)
            if not outcome.request:
                return outcome
            context, event = outcome.context, self.answer(outcome.request, chance)
        raise AssertionError("the turn never ends")

    def hear(self, text, context, chance):
        parsed = self.parser.parse(text, expect=expected_concepts(self.domain.task, context))
        for concept in descendants(parsed.concepts):
            concept["confidence"] = chance.choice([1.0, 1.0, 0.95, 0.7, 0.4])
        return CallerTurn(
            parsed.tokens,
            parsed.concepts,
            parsed.coverage,
            0.9,
            chance.random() < 0.2,
            unknown=parsed.unknown,
            breaks=parsed.breaks,
        )


@pytest.fixture(scope="module")
def rig():
    return Rig()


def play(rig, seed, said):
    chance, task = random.Random(seed), rig.domain.task
    outcome = rig.turn(None, Opening(known_caller=seed % 2), chance)
    for _ in range(40):
        turn = turn_of(task, outcome)
        values = {name: form["slots"] for name, form in outcome.context["forms"].items()}
        words, mistake = rig.wording.say(outcome.acts, values, NOW)
        said.append(words)
        assert (mistake, bool(words)) == (None, turn["act"] != "ignore")
        dialogue_state(task, outcome.context)
        if turn["done"]:
            return
        for part in (part["form"]["slots"] for part in outcome.context["parts"] if part["frame"] == "Trip"):
            assert part["outbound"]["row"]["date"] == part["depart_date"]["value"]
            assert part["outbound"]["row"]["destination_city"] == part["destination"]["row"]["id"]
            assert "days_left" not in part["depart_date"]
            assert part["origin"]["row"] != part["destination"]["row"]
            assert ("inbound" in part) == (part["trip_type"]["value"] == "round trip")
        lines = FORWARD.get(turn["act"], ANYTHING) if chance.random() < 0.75 else ANYTHING
        said.append(text := ", ".join([chance.choice(lines), *chance.sample(ANYTHING, int(chance.random() < 0.15))]))
        event = Silence() if chance.random() < 0.02 else rig.hear(text, outcome.context, chance)
        outcome = rig.turn(outcome.context, event, chance)


@pytest.mark.parametrize("first_seed", [0, 15])
def test_random_callers_always_get_an_answer_and_never_a_flight_that_does_not_fit(rig, first_seed):
    for seed in range(first_seed, first_seed + 15):
        said = []
        try:
            play(rig, seed, said)
        except Exception as error:
            error.add_note("\n".join([f"seed {seed}", *said]))
            raise

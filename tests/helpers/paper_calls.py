"""Calls written down frame by frame, with round times, so that their metrics can be worked out on paper."""

import json

from hubbub.review.frames import LoggedFrame
from servers.storage import schema


class Paper:
    def __init__(self):
        self.frames = []

    def add(self, time, route, name, kind="request", /, **keys):
        sender, receiver = route.split(">")
        self.frames.append(LoggedFrame(len(self.frames) + 1, time, sender, receiver, kind, name, json.dumps(keys)))

    def think(self, time, text, concepts, acts, asks, slots):
        """The servers' work on a turn. Gives the dialogue's account of it."""
        if text is not None:
            tokens, found = text.split(), [{"name": name, "value": value} for name, value in concepts.items()]
            covered = list(range(len(tokens))) if concepts else []
            self.add(time, "parser>hub", "parse", "reply", tokens=tokens, covered=covered)
            self.add(time, "hub>dialogue", "hear", tokens=tokens, concepts=found)
        values = {"Order": {name: {"value": value} for name, value in slots.items()}}
        self.add(time, "hub>generator", "generate", acts=[{"act": act} for act in acts.split()], values=values)
        act = acts.split()[-1]
        return {"act": act, "frame": "Order", "asks": asks, "state": slots, "done": act == "close"}

    def draft(self, time, attempt, text, concepts, acts, asks, slots, say, **given):
        if given:
            self.add(time, "audio>hub", "live_turn", attempt=attempt, **given)
        turn = self.think(time, text, concepts, acts, asks, slots)
        self.add(time, "hub>audio", "offer", attempt=attempt, turn=turn, say=say, **({"heard": text} if text else {}))

    def speak(self, time, utterance):
        self.add(time, "audio>hub", "speech", utterance=utterance)

    def commit(self, time, attempt, pause=0.0):
        self.add(time, "audio>hub", "commit", attempt=attempt, pause=pause)

    def play(self, attempt, began, ended):
        self.add(began, "audio>hub", "prompt_began", attempt=attempt)
        self.add(ended, "audio>hub", "prompt_ended", attempt=attempt, whole=True)

    def store(self, engine, call, started, domain="coffee", ended=True):
        rows = [
            {"call_id": call, "time": started + frame.time}
            | {name: getattr(frame, name) for name in ("sender", "receiver", "kind", "name", "content")}
            for frame in self.frames
        ]
        with engine.begin() as connection:
            row = {"id": call, "domain": domain, "started": started, "ended": rows[-1]["time"] if ended else None}
            connection.execute(schema.calls.insert(), row)
            connection.execute(schema.frames.insert(), rows)


TRANSCRIPTS = {1: "a latte", 2: "A latte!", 3: "no I said a latte"}


def live_call(caller="+15550123"):
    """The example in docs/reference/metrics.md."""
    call, latte = Paper(), {"drink": "latte"}
    call.add(0.0, "audio>hub", "new_call", attempt=0, transport="sip", caller=caller, now="2019-03-01T09:00")
    call.draft(0.1, 0, None, {}, "greet prompt", "drink", {}, "Welcome. What would you like?")
    call.play(0, 0.5, 3.5)

    # The caller talks on past the first draft.
    call.speak(4.0, "u1")
    call.draft(4.5, 1, "a", {"Drink": "tea"}, "prompt", "size", {"drink": "tea"}, "Never said.", utterance="u1")
    call.draft(5.1, 2, "a lot", {}, "not_understood prompt", "drink", {}, "Sorry. What would you like?", utterance="u1")
    call.commit(5.3, 2, pause=0.3)
    call.play(2, 5.5, 7.5)

    call.speak(8.0, "u2")
    check = "A mocha, is that right?"
    call.draft(9.1, 3, "a mocha", {"Drink": "mocha"}, "confirm", "drink", {"drink": "mocha"}, check, utterance="u2")
    call.commit(9.7, 3, pause=0.7)
    call.add(9.7, "audio>hub", "prompt_began", attempt=3)

    call.speak(10.7, "u3")
    meant = {"No": "no", "Drink": "latte"}
    call.draft(12.1, 4, "no a latte", meant, "prompt", "size", latte, "What size?", utterance="u3", interrupted=True)
    call.add(12.3, "audio>hub", "prompt_ended", attempt=3, whole=False, played="A mocha,")
    call.commit(12.3, 4, pause=0.3)
    call.play(4, 12.4, 13.4)

    call.draft(20.4, 5, None, {}, "reprompt prompt", "size", latte, "Are you there? What size?", silent=True)
    call.commit(20.5, 5, pause=0.1)
    call.play(5, 20.6, 22.6)

    call.add(23.0, "audio>hub", "live_turn", attempt=6, text="help")
    call.draft(23.0, 6, "help", {"Help": "help"}, "help prompt", "size", latte, "Press one for large.")
    call.commit(23.1, 6, pause=0.1)
    call.play(6, 23.2, 25.2)

    # A turn that saves has no reply until it is committed.
    call.add(26.0, "audio>hub", "live_turn", attempt=7, keys="1")
    call.add(26.0, "hub>dialogue", "hear", tokens=["large"], concepts=[{"name": "Size", "value": "large"}])
    call.add(26.0, "hub>audio", "offer", attempt=7, heard="large", record={})
    call.commit(26.1, 7, pause=0.1)
    call.add(26.4, "backend>hub", "save", "reply", result={"reference": "123456"})
    call.draft(26.5, 7, None, {}, "saved close", None, latte | {"size": "large"}, "Done. Goodbye.")
    call.play(7, 26.7, 28.2)
    call.add(28.2, "audio>hub", "hang_up")
    return call


def call_of_files():
    """A greeting of two seconds, a file that is refused, and one with a reply of a second and a half."""
    call = Paper()
    call.add(0.0, "client>hub", "new_call")
    turn = call.think(0.1, None, {}, "greet prompt", "drink", {})
    call.add(0.2, "synthesizer>hub", "playback", payload={"bytes": 64000}, rate=16000)
    call.add(0.3, "hub>client", "new_call", "reply", turn=turn, say="What would you like?")
    call.add(1.0, "client>hub", "recorded_turn", file="missing.wav")
    call.add(1.1, "audio>hub", "read_file", "error", error="no such file")
    call.add(1.1, "hub>client", "recorded_turn", "error", error="no such file")
    call.add(2.0, "client>hub", "recorded_turn", file="tea.wav")
    call.add(2.1, "audio>hub", "read_file", "reply", utterance="u1")
    turn = call.think(2.5, "a tea", {"Drink": "tea"}, "prompt", "size", {"drink": "tea"})
    call.add(2.8, "synthesizer>hub", "playback", payload={"bytes": 32000}, rate=16000)
    call.add(2.9, "synthesizer>hub", "playback", payload={"bytes": 16000}, rate=16000)
    call.add(3.0, "hub>client", "recorded_turn", "reply", turn=turn, say="What size?", text="a tea", utterance="u1")
    return call

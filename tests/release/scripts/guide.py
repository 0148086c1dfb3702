"""A user's server that follows a walker, and is told of every stage of a call."""

from hubbub import Server, operation

from .witness import note, note_request


class Guide(Server):
    def __init__(self, title, domain, db, live=None):
        self.title = title
        self.nudged = set()
        note("guide.started", domain=domain, db=db, is_live=bool(live))

    def connected(self, calls):
        note("guide.connected", calls=calls)

    @operation(gives="variables")
    def join(self):
        note_request(self)
        self.send("welcome", word="hello")
        return {"variables": {"here": "the gate"}}

    @operation(gives="variables")
    def locate(self, variables):
        note_request(self)
        return {"variables": {"here": "the bridge" if self.call in self.nudged else "the meadow"}}

    @operation()
    def audit(self, query):
        note_request(self)

    @operation(gives="result")
    def warn(self, result):
        return {"result": {"rows": [{**row, "warning": "Mind the mud."} for row in result["rows"]]}}

    @operation(gives="say")
    def address(self, say):
        return {"say": f"{self.title}, {say[0].lower()}{say[1:]}"}

    @operation()
    def began(self, turn):
        note_request(self)
        if turn["act"] == "present" and self.call not in self.nudged:
            self.nudged.add(self.call)
            self.send_in(self.call, "nudge", within=0, news="off route")

    @operation()
    def ended(self, played):
        note_request(self)

    @operation()
    def leave(self):
        note_request(self)

    @operation()
    def wave(self, word):
        note_request(self)

    def close(self):
        note("guide.closed")

"""The server behind a user's page."""

from hubbub import Server, operation


class Meter(Server):
    @operation(gives="parts")
    def phones(self):
        return {"parts": [["M", "EH1"], ["D", "OW0"]]}

    @operation()
    def measure(self, payload, rate):
        self.send("show", content={"seconds": len(payload) / 2 / rate})

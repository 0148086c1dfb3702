"""Servers for the hub's tests."""

import os
import time
from pathlib import Path

from hubbub import HubbubError, Server, operation


class Tool(Server):
    def __init__(self, label="tool"):
        self.label, self.notes = label, []

    @operation(gives="text label pid")
    def shout(self, text):
        return {"text": text.upper(), "label": self.label, "pid": os.getpid()}

    @operation(gives="label")
    def act(self, fail="", stall="", seconds=1.5):
        if self.label in fail:
            raise HubbubError(f"{self.label} refuses")
        if self.label in stall:
            time.sleep(seconds)
        return {"label": self.label}

    @operation(gives="count")
    def add_one(self, count=0):
        time.sleep(0.01)
        return {"count": count + 1}

    @operation()
    def note(self, text):
        self.notes.append(text)

    @operation(gives="notes")
    def recall(self):
        return {"notes": self.notes}

    @operation()
    def chatter(self):
        for text in "abc":
            self.send("note", text=text)

    @operation()
    def compute(self, seconds):
        until = time.monotonic() + seconds
        while time.monotonic() < until:
            sum(range(100_000))

    @operation(gives="text")
    def die_once(self, marker):
        if not Path(marker).exists():
            Path(marker).touch()
            os._exit(1)
        return {"text": "survived"}

    @operation(gives="text")
    def misbehave(self, how):
        return {"huge": {"text": "x" * 2**20}, "undeclared": {"other": 1}, "set": {"text": {1}}}[how]

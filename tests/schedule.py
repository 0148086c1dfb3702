"""Shares the files among three workers, so that two cores stay busy while calls wait in real time.

Tests that a late process would fail run one after another in two lanes. All the rest run at a low priority.
"""

import os
from fnmatch import fnmatch

import pytest

LANES = {
    "whole calls": ["audiosocket", "talk", "*_serve", "*_page"],
    "deadlines": [
        "hub",
        "hub_process",
        "lost_frames",
        "saving_faults",
        "sip*",
        "web*",
        "twilio",
        "browser",
        "provider",
        "gps",
        "turn_taking",
        "keypad_calls",
        "logged_speech",
    ],
}
# Started first, so that no worker is left with one of them at the end.
LONGEST = ["install", "spoken_calls", "recognizer", "miscues", "commands", "conference", "adapt", "simulation"]
NICENESS = 5


def place(item):
    """Its file's rank, and the group of tests that one worker runs."""
    name = item.path.stem.removeprefix("test_")
    for rank, (lane, patterns) in enumerate(LANES.items()):
        if any(fnmatch(name, pattern) for pattern in patterns):
            return rank, lane
    return len(LANES) + (LONGEST.index(name) if name in LONGEST else len(LONGEST)), name


def is_worker(config):
    return hasattr(config, "workerinput")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    if is_worker(config):
        items.sort(key=place)
        for item in items:
            item.add_marker(pytest.mark.xdist_group(place(item)[1]))


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    # The lanes are handed out first, so no worker needs its priority back.
    if is_worker(item.config) and place(item)[1] not in LANES:
        os.nice(max(0, NICENESS - os.nice(0)))

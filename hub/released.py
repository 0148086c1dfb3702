"""The names that earlier releases used, which users' scripts, servers and call logs still have.

The hub, the script reader and the log's readers translate through this module, and nothing else knows an old name.
"""

import functools
from collections.abc import Callable, Collection
from typing import Any, TypeVar

from hub.wire import Keys

OPERATIONS = {
    "add_streets": "answer_route",
    "audition": "estimate_fit",
    "glance": "partial_result",
    "hush": "stop_playback",
    "judge": "add_partial_result",
    "parse_rivals": "parse_nbest",
}
PROGRAMS = {"audition": "select_decoders", "glance": "partial_result"}
KEYS = {
    "auditioned": "selected_for",
    "auditions": "fits",
    "first_glance": "first_partial",
    "rivals": "nbest",
    "second_glance": "second_partial",
    "why_no_audition": "why_no_fit",
}
# Inner programs that have gone, and the program that does their work.
MERGED_PROGRAMS = {
    "compose": "respond",
    "draft": "take_turn",
    "keep": "respond",
    "offer": "respond",
    "offer_again": "commit",
    "take_commit": "commit",
    "understand": "take_turn",
}
# A server that was written before these may lack them. A rule that asks for one then fails when it is run.
LATER_OPERATIONS = ("place_call", "follow_calls", "conclude_call")
# What the audio server answers if its block has no :routes.
ROUTES = {"streets": ["south", "west", "north", "east"]}

_OLD_OPERATIONS = {new: old for old, new in OPERATIONS.items()}
_Class = TypeVar("_Class", bound=type)


def current_program(name: str) -> str:
    return PROGRAMS.get(name, name)


def current_key(name: str) -> str:
    return KEYS.get(name, name)


def current_keys(keys: Keys) -> Keys:
    """Copy the keys, under today's names."""
    return {KEYS.get(name, name): value for name, value in keys.items()}


def spelled_as_in(declared: Collection[str], operation: str) -> str | None:
    """Find an operation among those `declared`, by either name. The old one wins, since it is a user's override."""
    current = OPERATIONS.get(operation, operation)
    return next((name for name in (_OLD_OPERATIONS.get(current), current) if name in declared), None)


def why_gone(program: str) -> str:
    return (
        f"{program} was an inner program of an earlier release, and {MERGED_PROGRAMS[program]} does its work now; "
        "see the stable programs in docs/reference/hub.md"
    )


def was_live(heard: Keys) -> bool:
    """Tell whether a logged `hear` was live. The first release had no :live, but sent :interrupted only then."""
    return bool(heard.get("live", "interrupted" in heard))


def keeps_released_names(server: _Class) -> _Class:
    """Give a public base class its operations' old names as plain methods, for a subclass to call by `super()`."""
    for old, new in OPERATIONS.items():
        if hasattr(server, new):
            setattr(server, old, _unmarked(getattr(server, new)))
    return server


def _unmarked(operation: Callable[..., Any]) -> Callable[..., Any]:
    return functools.wraps(operation, updated=())(lambda *arguments, **keys: operation(*arguments, **keys))

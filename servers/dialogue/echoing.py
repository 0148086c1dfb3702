"""Implicit confirmation: which values are said back in passing, and where in the turn."""

from servers.dialogue.context import is_settled
from servers.dialogue.situation import Situation
from servers.messages.acts import Act

# These are about what was found with the values, so they come after them.
_FINDINGS = ("relaxed", "nothing_found", "unreachable", "none_beyond", "present")


def echo(situation: Situation, move: Act) -> None:
    """Say new values back ahead of the turn's question. Not before a check of one slot, where a no would be unclear."""
    if move["act"] in ("close", "clarify") or (move["act"] == "confirm" and "slot" in move):
        return
    context, question, values = situation.context, situation.question, situation.form["slots"]
    # The same question again would sound as if nothing had been heard.
    is_repeated = move["act"] == question["act"] == "prompt" and move.get("slot") == question.get("slot")
    names = []
    for name, slot in situation.frame.slots.items():
        if not (filled := values.get(name)) or not is_settled(filled) or slot.is_secret:
            continue
        # A wish that shapes the rows must be heard once, or a wrong one could never be noticed.
        is_hidden = move["act"] == "present" and not (slot.required or situation.frame.steps)
        is_due = is_hidden or (is_repeated and filled["turn"] == context["turn"])
        if filled.pop("echo", False) or (is_due and not filled.get("voiced")):
            filled["voiced"] = True
            names.append(name)
    if names:
        remarks = context["remarks"]
        at = next((at for at, remark in enumerate(remarks) if remark["act"] in _FINDINGS), len(remarks))
        remarks.insert(at, situation.act("echo", slots=names))

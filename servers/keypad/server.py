"""Turns keys into the words that they stand for at the last question, for the parser to read like any others."""

from functools import cached_property

from hub.messages import Message
from hub.server import Server, operation
from servers.domain.files import Domain
from servers.domain.grammar import load_grammar
from servers.domain.spelling import Speller
from servers.domain.task import Slot
from servers.english import replies
from servers.messages.acts import YES_OR_NO, TurnReport
from servers.messages.secrecy import discreetly
from servers.slots.built_in import DIGITS

HELP_KEY = "0"
MORE_KEY = "9"


class KeyedWords(Message):
    """What the keys so far stand for, which is empty if they mean nothing, and whether no more could follow."""

    text: str
    keys_complete: bool


def words_for(keys: str, act: str, slot: Slot | None, rows: int, page: int = 0) -> tuple[str, bool]:
    """Read keys as a value or a choice from a menu, and tell whether they are complete. A search has a `page`."""
    digits = keys.rstrip("#")
    is_ended = keys.endswith("#")
    if "*" in digits:
        return replies.REPEAT, True
    if act == "prompt" and slot and not slot.keys and slot.type.is_keyed and digits:
        with discreetly(slot.is_secret):
            words = slot.type.from_keys(digits) or (replies.HELP if digits == HELP_KEY else "")
        is_full = slot.type.key_count is not None and len(digits) >= slot.type.key_count
        return str(words), is_ended or is_full
    menu = {HELP_KEY: replies.HELP} | _menu(act, slot, rows, is_a_list=rows > 1 and (bool(slot) or rows <= page))
    could_go_on = any(entry.startswith(digits) and entry != digits for entry in menu)
    return menu.get(digits, ""), is_ended or not could_go_on


def _menu(act: str, slot: Slot | None, rows: int, is_a_list: bool) -> dict[str, str]:
    if act == "clarify" and rows == 1:
        return replies.YES_OR_NO_BY_KEY
    if act == "clarify" or (act == "present" and is_a_list):
        return replies.choices_by_key(rows) | {MORE_KEY: replies.MORE}
    if act in ("present", "add", *YES_OR_NO):
        return replies.YES_OR_NO_BY_KEY
    if not slot:
        return {}
    return slot.keys or (replies.YES_OR_NO_BY_KEY if slot.answers else {})


class Keypad(Server):
    def __init__(self, domain: str, data: str | None = None) -> None:
        self._domain = Domain(domain, data)

    @cached_property
    def _speller(self) -> Speller:
        return Speller(load_grammar(self._domain))

    @operation()
    def recognize(self, keys: str, question: TurnReport) -> KeyedWords:
        """Turn the keys pressed so far into words, given the turn that asked the `question`."""
        if keys == self._domain.task.notice_key and "notice" in question.get("acts", ()):
            return KeyedWords(replies.NO_RECORDING, True)
        frame = self._domain.task.frames.get(question["frame"] or "")
        slot = frame.slots.get(question["asks"] or "") if frame else None
        may_be_letters = keys[:1] not in "0#" and "*" not in keys
        if slot and may_be_letters and question.get("hint") == "spell":
            # 0 and 1 have no letters, so callers use them for spaces.
            letters = "".join(key for key in keys if key not in "01#")
            found = self._speller.by_keys(letters, slot.concepts) if letters else None
            # A slip does not end the entry, or each key after it would be a setback of its own.
            return KeyedWords(found.words if found else "", keys.endswith("#"))
        if slot and may_be_letters and slot.dial and question["act"] == "prompt":
            return KeyedWords(DIGITS.from_keys(keys.rstrip("#")), keys.endswith("#") or len(keys) >= slot.dial)
        page = frame.page if frame and frame.prompt else 0
        return KeyedWords(*words_for(keys, question["act"], slot, len(question["results"]), page))

"""A frame's Send:, Change: and Cancel: lines, and the settings below them."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from hub.errors import Place
from servers.domain.endpoints import Endpoint, is_url, read_endpoint
from servers.domain.phrases import NAME, Phrase, parse_phrase
from servers.domain.statements import Statement

ACTIONS = {"Send": "save", "Change": "change", "Cancel": "cancel"}
SETTINGS = ("Body", "Form", "Sign", "Refusal", "Repeat")
# The variables that only these lines have. `previous` has the slots of a record before its change.
OWN_VARIABLES = ("key", "reference", "previous")

_SHAPE = 'a "URL" or "SQL" in quotes, the name of a function in hooks.py, or yes'
_REFUSAL = 'a status, "words in the answer" and a [slot], each optional, and then "what to say"'
_SQL = r"(?i)\s*(?:insert|update|delete|merge|replace|select|with|call)\b"
_LITERAL = r"-?(?:0|[1-9]\d{0,17})(?:\.\d+)?|true|false|null"


class RefusalRule(NamedTuple):
    """A Refusal: line. It fits an answer that has this `status`, if any, and holds these `words`."""

    place: Place
    status: int | None
    words: str
    slot: str
    say: str

    def is_in(self, text: str) -> bool:
        return self.words.lower() in text.lower()


@dataclass(eq=False)
class Send:
    """One thing to do in the user's system: a request to an `endpoint`, SQL `statements`, or a `function`."""

    place: Place
    written: str
    endpoint: Endpoint | None = None
    statements: list[Phrase] = field(default_factory=list)
    function: str = ""
    # By name: a phrase, or a JSON literal.
    fields: dict[str, Any] = field(default_factory=dict)
    is_form: bool = False
    signing_secret: tuple[Place, str] | None = None
    refusals: list[RefusalRule] = field(default_factory=list)
    # Its receiver knows a repeated key, so it can be sent again when nobody knows whether it arrived.
    may_repeat: bool = True

    def phrases(self) -> Iterator[Phrase]:
        yield from [self.endpoint.url] if self.endpoint else self.statements
        yield from (value for value in self.fields.values() if isinstance(value, Phrase))

    def describe(self, line: Statement) -> None:
        """Take one of the SETTINGS."""
        if line.directive == "Repeat":
            self.may_repeat = line.texts("yes or no", "(?i:yes|no)")[0].lower() == "yes"
        elif line.directive == "Refusal":
            self._add_refusal(line)
        elif not self.endpoint:
            line.fail(f"{line.directive}: is for a URL, and line {self.place.line} has none")
        elif line.directive == "Sign":
            self.signing_secret = line.place, line.texts('"${SIGNING_SECRET}"', ".+")[0]
        else:
            self._add_fields(line)

    def _add_fields(self, line: Statement) -> None:
        line.texts('name "value" name "value"', *[r"[^\s.]+(?:\.[^\s.]+)*", ".*"] * max(1, len(line.arguments) // 2))
        is_form = line.directive == "Form"
        if self.fields and is_form != self.is_form:
            line.fail("a request has either Body: or Form: lines, not both")
        self.is_form = is_form
        for (name, _), (text, is_quoted) in zip(line.arguments[::2], line.arguments[1::2], strict=True):
            if any(f"{one}.".startswith(f"{name}.") or f"{name}.".startswith(f"{one}.") for one in self.fields):
                line.fail(f"the request already has {name}, or a part of it")
            is_literal = not (is_quoted or is_form) and re.fullmatch(_LITERAL, text)
            self.fields[name] = json.loads(text) if is_literal else parse_phrase(text, line.place, sql=False)

    def _add_refusal(self, line: Statement) -> None:
        if self.function:
            line.fail("a function refuses by raising hubbub.Refusal")
        marks = " ".join('"' if argument.quoted else argument.text for argument in line.arguments)
        if not (match := re.fullmatch(rf'(?:([2-4]\d\d) )?(" )?(?:\[({NAME})\] )?"', marks)):
            line.fail(f"expected Refusal: {_REFUSAL}")
        if match[1] and not self.endpoint:
            line.fail("SQL has no status; leave it out")
        texts = [argument.text for argument in line.arguments if argument.quoted]
        status = int(match[1]) if match[1] else None
        self.refusals.append(RefusalRule(line.place, status, texts[0] if match[2] else "", match[3] or "", texts[-1]))


def read_send(line: Statement) -> Send | None:
    """Read a Send:, Change: or Cancel: line. There is nothing to send for `yes`."""
    send = Send(line.place, line.written)
    if not line.arguments or not line.arguments[0].quoted:
        send.function = line.texts(_SHAPE, NAME)[0]
        return None if send.function.lower() == "yes" else send
    if is_url(line.arguments[0].text):
        send.endpoint = read_endpoint(line)
        return send
    for sql in line.texts(_SHAPE, _SQL + ".*", then=_SQL + ".*"):
        if ";" in re.sub(r"'[^']*'", "", sql).rstrip("; "):
            line.fail('give each statement its own quotes, as in "update ..." "insert ..."')
        send.statements.append(parse_phrase(sql, line.place, sql=True))
    return send

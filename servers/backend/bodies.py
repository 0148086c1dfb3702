"""Writes the body of a request, from its Body: or Form: lines."""

import json
from typing import Any
from urllib.parse import urlencode

from servers.domain.endpoints import from_environment
from servers.domain.phrases import Lookup, Phrase, Reference, Variable, fill_text, is_filled
from servers.domain.sends import Send


def content_type(send: Send) -> dict[str, str]:
    return {"Content-Type": f"application/{'x-www-form-urlencoded' if send.is_form else 'json'}"}


def body_of(send: Send, lookup: Lookup) -> bytes:
    """Leave out each field whose blanks are not filled."""
    fields = {
        name: _value(value, lookup) if isinstance(value, Phrase) else value
        for name, value in send.fields.items()
        if not isinstance(value, Phrase) or is_filled(value.parts, lookup)
    }
    return (urlencode(fields) if send.is_form else json.dumps(_nested(fields))).encode()


def _value(phrase: Phrase, lookup: Lookup) -> Any:
    """Fill in a field. A blank that stands alone keeps its type."""
    if len(phrase.parts) == 1 and isinstance(phrase.parts[0], Reference | Variable):
        return lookup(phrase.parts[0])
    return fill_text(phrase.parts, lookup, lambda text: from_environment(text, phrase.place))


def _nested(fields: dict[str, Any]) -> Any:
    """Turn `a.b` into an object within an object, and `a.0` into a list."""
    groups: dict[str, dict[str, Any]] = {}
    for name, value in fields.items():
        first, _, rest = name.partition(".")
        groups.setdefault(first, {})[rest] = value
    built = {name: group[""] if "" in group else _nested(group) for name, group in groups.items()}
    if built and all(map(str.isdecimal, built)):
        return [built[name] for name in sorted(built, key=int)]
    return built

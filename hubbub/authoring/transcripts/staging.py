"""A transcript's Service: line, which says how the action of a turn is answered."""

import json
import re

from hub.wire import Keys

FORMS = 'refuses [slot] "what to say", gives {"id": 17}, fails, or is silent'
SUCCESS: Keys = {"result": {}}
_PLAIN: dict[str, Keys] = {"fails": {"has_failed": True}, "is silent": {"is_unsettled": True}}


def read_staged(text: str) -> Keys | None:
    """Give the outcome that a line stands for, or None if it is not one of the FORMS."""
    text = text.replace("“", '"').replace("”", '"')
    if match := re.fullmatch(r'(?i)refuses(?:\s+\[(\w+)\])?(?:\s+"(.*)")?', text):
        return {"refusal": {"slot": match[1] or "", "say": match[2] or ""}}
    if match := re.fullmatch(r"(?i)gives\s+(.+)", text):
        try:
            return {"result": json.loads(match[1])}
        except (ValueError, RecursionError):
            return None
    return _PLAIN.get(text.lower())


def written(staged: Keys) -> str:
    if refusal := staged.get("refusal"):
        slot = f" [{refusal['slot']}]" if re.fullmatch(r"\w+", refusal["slot"]) else ""
        return f'refuses{slot} "{refusal["say"]}"'
    plain = (text for text, outcome in _PLAIN.items() if outcome.items() <= staged.items())
    return next(plain, f"gives {json.dumps(staged.get('result'))}")

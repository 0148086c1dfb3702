"""Tidies what organisers type: markup in abstracts, and several names in one field."""

import html
import re

from anyascii import anyascii

_BLOCKS = "p|div|br|hr|li|ul|ol|dl|dt|dd|h[1-6]|pre|blockquote|table|thead|tbody|tr|td|th|html|body|section|figure"
_INLINE = "a|b|i|u|s|em|strong|span|font|code|tt|kbd|sub|sup|small|big|img|abbr|cite|q|del|strike|ins|mark|iframe|o:p"
# Only HTML's own tags go, so that vector<int> stays. Repeats are bounded, to keep the work linear.
_MARKUP = [
    (re.compile(pattern, re.IGNORECASE | re.MULTILINE), replacement)
    for pattern, replacement in (
        (r"<(script|style)\b[^<>]*>[^<]*</\1>|<!--[^<>]*-->", " "),
        (rf"</?(?:{_BLOCKS})(?:\s[^<>]*)?/?>", "\n"),
        (rf"</?(?:{_INLINE})(?:\s[^<>]*)?/?>", ""),
        (r"<(https?://[^<>\s]+)>", r"\1"),
        (r"!?\[([^\[\]]*)\]\((?:[^()\s]|\([^()\s]*\))*(?: \"[^\"\n]*\")?\)", r"\1"),
        (r"^ {0,8}(?:```.*|[-=*_]{3,} *$|(?:#{1,6}|[-*+•>]) )", ""),
        (r"(?<![\w*])(\*{1,3})(?=[^\s*])([^*]{1,400})(?<=\S)\1(?![\w*])", r"\2"),
        (r"(?<!\w)(_{1,3})(?=[^\s_])([^_]{1,400})(?<=\S)\1(?!\w)", r"\2"),
        (r"(`+|~~)([^`~\n]{1,400})\1", r"\2"),
    )
]
_CONTROL = re.compile(r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1b\x7f]")
_AFFILIATION = re.compile(r"\([^()]*\)|\[[^\[\]]*\]|<[^<>]*>|\bet al\b\.?")
_AND = re.compile(r"(?:^| )(?:and|&|\+|/|und) ")
_SUFFIX = re.compile(r"(jr|sr|ii|iii|iv|ph\.? ?d|m\.?d|esq)\.?", re.IGNORECASE)
_SURNAME = re.compile(r"((van|von|de[lnr]?|d[aiu]|dos|l[ae]|ter|ten) )*\S+", re.IGNORECASE)
_NOBODY = re.compile(r"|t\.?b\.?[acd]\.?|n/?a|n\.? ?n\.?|none|unknown|all|everyone|\W+", re.IGNORECASE)


def folded(text: str) -> str:
    """Reduce text to lower-case ASCII words."""
    return " ".join(re.findall("[a-z0-9]+", anyascii(text).lower()))


def printable(text: str) -> str:
    """Remove the control codes that would act on a terminal, and outer white space."""
    return _CONTROL.sub("", text).strip()


def one_line(text: str) -> str:
    return " ".join(printable(text).split())


def plain_text(text: str) -> str:
    """Reduce text to one line, without HTML or Markdown."""
    for pattern, replacement in _MARKUP:
        text = pattern.sub(replacement, text)
    return one_line(html.unescape(text))


def is_somebody(name: str) -> bool:
    return not _NOBODY.fullmatch(name)


def split_names(text: str) -> list[str]:
    """List the people in "Ann Lee (MIT), Bo Chen and Cy Orr" or "Lee, Ann; Chen, Bo", with given names first."""
    groups = [" ".join(group.split()) for group in re.split(r"[;|\n]", _AFFILIATION.sub(" ", text))]
    return [name for group in groups for part in _AND.split(group) for name in _between_commas(part)]


def _between_commas(text: str) -> list[str]:
    parts: list[str] = []
    for part in filter(is_somebody, (part.strip(" *†") for part in text.split(","))):
        if parts and _SUFFIX.fullmatch(part):
            parts[-1] += f" {part}"
        else:
            parts.append(part)
    pairs = list(zip(parts[::2], parts[1::2], strict=False))
    if len(parts) % 2 == 0 and all(_SURNAME.fullmatch(surname) for surname, _ in pairs):
        return [f"{given} {surname}" for surname, given in pairs]
    return parts

"""Where the rows of an Options:, Lookup: or Query: line come from, and the request that asks for them."""

import re
from collections.abc import Callable, Iterable

from servers.domain.phrases import NAME, REFERENCE, Function, Lookup, Phrase, Reference, Variable, parse_phrase
from servers.domain.sql import build_query, query_about
from servers.domain.statements import Statement
from servers.messages.queries import Query

_ARGUMENT = rf"(?:{NAME}=)?(?:{REFERENCE}|\$\[{NAME}\]|!(?:\.[a-z_]\w*)?)"


def read_source(line: Statement) -> Phrase:
    """Read SQL in quotes, or else the name of a function and what to pass it."""
    if not line.arguments or line.arguments[0].quoted:
        return line.phrase(sql=True)
    name, *arguments = line.texts('"select ..." in quotes, or a function and its [slots]', NAME, then=_ARGUMENT)
    phrase = Phrase([], line.place, Function(name, keywords := []))
    for argument in arguments:
        keyword, _, written = argument.rpartition("=")
        own = written.startswith("!")
        blank = Reference("", column=written[2:]) if own else parse_phrase(written, line.place, sql=False).parts[0]
        keyword = keyword or "_".join(re.findall(r"\w+", written)) or "value"
        if keyword in ("call", *keywords) or blank == Variable("where"):
            line.fail(f"{name} cannot be given {argument}: {keyword} is taken")
        keywords.append(keyword)
        phrase.parts.append(blank)
    return phrase


def request_for(about: str, source: Phrase, lookup: Lookup, conditions: Callable[[], Iterable[Phrase]]) -> Query:
    """Build the request for the rows of the slot or frame of this name. `conditions` are for SQL's `$[where]`."""
    if not source.live:
        return query_about(about, build_query(source, lookup, conditions))
    arguments = dict(zip(source.live.keywords, map(lookup, source.blanks()), strict=True))
    return Query(sql="", parameters=arguments, place=str(source.place), about=about, function=source.live.name)

"""Where the rows of an Options:, Lookup: or Query: line come from, and the request that asks for them."""

import re
from collections.abc import Callable, Iterable

from servers.domain.endpoints import is_url, read_endpoint
from servers.domain.feeds import Feed
from servers.domain.phrases import NAME, REFERENCE, Live, Lookup, Phrase, Reference, Variable, parse_phrase
from servers.domain.sql import build_query, query_about
from servers.domain.statements import Statement
from servers.domain.task import Subject
from servers.messages.queries import Query

_ARGUMENT = rf"(?:{NAME}=)?(?:{REFERENCE}|\$\[{NAME}(?:\.\w+)*\]|!(?:\.[a-z_]\w*)?)"


def read_source(line: Statement, subject: Subject) -> Phrase:
    """Read SQL or a URL in quotes, or else the name of a function and what to pass it."""
    if line.arguments and is_url(line.arguments[0].text):
        endpoint = read_endpoint(line)
        subject.endpoints.append(feed := Feed(endpoint.url, endpoint.written))
        return feed.source
    if not line.arguments or line.arguments[0].quoted:
        return line.phrase(sql=True)
    return _read_function(line)


def _read_function(line: Statement) -> Phrase:
    name, *arguments = line.texts('"select ...", "https://...", or a function and its [slots]', NAME, then=_ARGUMENT)
    keywords: list[str] = []
    phrase = Phrase([], line.place, Live(keywords, name))
    for argument in arguments:
        keyword, _, written = argument.rpartition("=")
        is_own = written.startswith("!")
        blank = Reference("", column=written[2:]) if is_own else parse_phrase(written, line.place, sql=False).parts[0]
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
    values = dict(zip(source.live.names, map(lookup, source.blanks()), strict=True))
    query = Query(sql="", parameters=values, place=str(source.place), about=about)
    if source.live.function:
        query["function"] = source.live.function
    return query

"""A domain with secret slots, and ways to look for them."""

import re
import sqlite3
from contextlib import closing

from support import SHOP, eventually

from hubbub.review.calls import Calls, open_log

CARD, CARD_IN_WORDS, PASSWORD = "480773", "four eight zero seven seven three", "marmalade"
# Part of it counts too, since every key and pause makes a draft.
SECRETS = re.compile(rb'"4807|\b480773\b|four\W+eight\W+zero|zero\W+seven\W+seven|marmalade', re.IGNORECASE)

FILES = {
    "shop.task": """\
Table: fruit "fruit.csv"
List: [Fruit] "select name from fruit"

Frame: Basket
  Confirm: "[fruit] for [day], on card [card], is that right?"
  Save: basket
  [fruit]+
    Prompt: "Which fruit?"
    Lookup: "select name as value, price from fruit where name = '!'"
    Keys: 1 "apples" 2 "bananas"
  [day]+
    Type: date
    Prompt: "For what day?"
  [wrapping]+
    Prompt: "In a bag or a box?"
  [card]+
    Type: digits
    Range: 6 6
    Secret: yes
    Prompt: "What is your card number?"
  [password]
    Secret: yes
""",
    "shop.gra": """\
[wish]
\t(i'd like [Fruit])
\t(put them in a [Wrapping])
;
[Wrapping]
\t(bag)
\t(box)
;
[Password]
\t(marmalade)
;
""",
    "shop.j2": "{% macro greet() %} Fruit shop. {% endmacro %}\n",
    "fruit.csv": SHOP["fruit.csv"] + "Bananas,1\n",
}


def logged_call(database, call):
    """Once it has ended and been digested."""
    with closing(sqlite3.connect(database)) as connection:
        digested = "select 1 from hubbub_call_digests where call_id = ? and ended"
        eventually(lambda: connection.execute(digested, [call]).fetchall())
    with open_log(f"sqlite:///{database}") as engine:
        return Calls(engine).call(call)


def secrets_in(*paths):
    """In the files' bytes, with any write-ahead log beside them."""
    files = [
        file for path in paths for file in (path.rglob("*") if path.is_dir() else path.parent.glob(f"{path.name}*"))
    ]
    contents = [file.read_bytes() for file in files if file.is_file()]
    assert contents
    return [content[max(m.start() - 200, 0) : m.end()] for content in contents for m in SECRETS.finditer(content)]

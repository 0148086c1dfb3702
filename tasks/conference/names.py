"""How names and titles are compared: as they are said, without accents, and with short first names."""

import re
import unicodedata

from anyascii import anyascii

from hubbub.toolkit import spoken_words

# They say nothing of a subject, or mean something else to the dialogue.
STOP_WORDS = frozenset(
    """a about after all also am an and any are as at be before but by can do does for from get had has have how i if in
    into is it it's its let's me my new no not of on or our out so some than that the their them then there these they
    this to up us vs was we what what's when where which who why will with without you your
    again another back bye cancel change day done earlier else event events first second third fourth fifth last go good
    goodbye hello help hi hold later latest more next now okay other over paper papers please quit repeat right room
    session sessions speaker speaking start stop talk talks tell thank thanks time track vote wait yes yeah sure
    today tomorrow yesterday tonight morning afternoon evening night noon week weekend announcement announcements
    monday tuesday wednesday thursday friday saturday sunday zero oh one two three four five six seven eight nine ten
    eleven twelve twenty thirty hundred thousand point""".split()
)
_SHORT_NAMES = {
    full: shorts
    for line in """
    alexander alex|alexandra alex|andrew andy drew|anthony tony|barbara barb|benjamin ben|catherine cathy kate|
    charles charlie chuck|christina chris tina|christine chris|christopher chris|daniel dan danny|david dave|
    deborah deb debbie|donald don|douglas doug|edward ed ted|elizabeth liz beth|frederick fred|gregory greg|
    james jim|jeffrey jeff|jennifer jen jenny|jessica jess|jonathan jon|joseph joe|joshua josh|katherine kate kathy|
    kenneth ken|lawrence larry|margaret maggie meg|matthew matt|maximilian max|michael mike|nathan nate|nicholas nick|
    nicolas nick|patricia pat|patrick pat|peter pete|philip phil|rebecca becky|richard rick rich|robert bob rob|
    ronald ron|samantha sam|samuel sam|stephen steve|steven steve|susan sue|thomas tom|timothy tim|victoria vicky|
    william bill will|zachary zach""".split("|")
    for full, *shorts in [line.split()]
}
_KEYS = str.maketrans("abcdefghijklmnopqrstuvwxyz", "22233344455566677778889999")
_HONORIFICS = frozenset("doctor professor prof mister missus ms miss".split())
SHORTEST_PREFIX = 3


def plain(text: str) -> str:
    """Write text as it is said, and with no apostrophes, which people leave out when they type."""
    return " ".join(spoken_words(text)).replace("'", "")


def unpunctuated(text: str) -> str:
    """Write text as it is typed with no thought for its signs: "MySQL 8.0" as "mysql 8 0"."""
    return " ".join(spoken_words(re.sub(r"[^\w']+|_", " ", unicodedata.normalize("NFC", text).replace("’", "'"))))


def telling_words(text: str) -> list[str]:
    return [word for word in spoken_words(text) if word not in STOP_WORDS]


def name_words(name: str) -> list[str]:
    """Split a person's name into words, less titles and whatever is in brackets."""
    words = plain(re.sub(r"\(.*?\)", " ", name)).split() or plain(name).split()
    return [word for word in words if word not in _HONORIFICS] or words


def short_forms(first_name: str) -> list[str]:
    return _SHORT_NAMES.get(first_name, [])


def is_same_first_name(one: str, other: str) -> bool:
    short, long = sorted((one, other), key=len)
    is_prefix = long.startswith(short) and (len(short) >= SHORTEST_PREFIX or len(short) == 1)
    return is_prefix or short in short_forms(long)


def keys_for(title: str) -> str:
    """Spell a title on a telephone's keys. Digits stand for themselves."""
    return "".join(re.findall(r"[a-z0-9]", anyascii(title).lower())).translate(_KEYS)

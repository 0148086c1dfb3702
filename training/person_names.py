"""Makes servers/english/person_names.txt. It needs `pip install names faker`, which Hubbub itself does not.

python -m training.person_names
"""

from collections import Counter
from importlib import import_module
from pathlib import Path
from textwrap import fill

from servers.english.lexicon.dictionary import package_file

FILE = Path(__file__).parents[1] / "servers" / "english" / "person_names.txt"
HEADING = (
    "# Given names, and after the empty line surnames, the commonest first. From the 1990 US census (public domain),"
    " and Faker's English locales (MIT licence, copyright 2012 Daniele Faraglia)."
)
LOCALES = ("en_GB", "en_IE", "en_IN", "en_NZ", "en_US")
MOST_SURNAMES = 15_000
# The percentage of people that a name is credited with for each locale that lists it.
LISTED = 0.005


def ranked(census_files: list[str], attribute: str) -> list[str]:
    shares: dict[str, float] = {}
    for file in census_files:
        for line in package_file("names", file).read_text().splitlines():
            name, share, *_ = line.lower().split()
            shares[name] = shares.get(name, 0) + float(share)
    providers = [import_module(f"faker.providers.person.{locale}").Provider for locale in LOCALES]
    listed = Counter(name.lower() for provider in providers for name in dict.fromkeys(getattr(provider, attribute)))
    for name, locales in listed.items():
        shares[name] = shares.get(name, 0) + LISTED * locales
    plain = [name for name in shares if name.isascii() and name.isalpha()]
    return sorted(plain, key=lambda name: -shares[name])


if __name__ == "__main__":
    given = ranked(["dist.female.first", "dist.male.first"], "first_names")
    surnames = ranked(["dist.all.last"], "last_names")[:MOST_SURNAMES]
    FILE.write_text(f"{HEADING}\n{fill(' '.join(given), 120)}\n\n{fill(' '.join(surnames), 120)}\n")

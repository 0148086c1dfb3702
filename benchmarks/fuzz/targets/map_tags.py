"""A map's house numbers, and its tags on access with their conditions. Each line is "key=value"."""

from collections.abc import Iterator

from hubbub.toolkit import spoken_words
from tasks.navigation.access import Access, node_access, restriction_on_cars, road_access
from tasks.navigation.addresses import House, Houses
from tasks.navigation.finder import MOST_WORDS
from tasks.navigation.house_numbers import read_said, split_tag

MAX_BYTES = 512
# osmium refuses a longer value.
MOST_CHARACTERS = 1024
WORDS = [
    text.encode()
    for text in (
        *(" @ ", "(", ")", ";", " AND ", "weight>", "height<=", "7.5", " kg", "6'6\"", "24/7", "hgv", ":conditional"),
        *(
            "-",
            "/",
            " 1/2",
            "½",
            "–",
            "a-c",
            "0",
            "999999",
            "²",
            "٣",
            "ß",
            " dash ",
            " and a half",
            " hundred ",
            " oh ",
        ),
    )
]


def seeds() -> Iterator[bytes]:
    yield b"addr:housenumber=84-49;84-05;214-16;100-12A\nsaid=eighty four dash fifty one"
    yield b"addr:housenumber=12;12b;14-18;226 1/2;7a-c;1920-24;N123;12/3\nsaid=two twenty eight and a half"
    yield b"access=no\nmotorcar:conditional=yes @ (weight<3.5 AND Mo 07:00-09:00; Sa); delivery @ wet\nmaxheight=6'6\""
    yield b"oneway:conditional=-1 @ Su\nhov:lanes=designated|yes\nbarrier=gate\nlocked:conditional=yes @ (22:00-06:00)"
    yield b"restriction:conditional=no_left_turn @ (weight>7500 kg); none @ hgv\nexcept=psv"


def run(data: bytes) -> None:
    lines = (line.partition("=") for line in data.decode(errors="replace").split("\n"))
    tags = {key: " ".join(value.split())[:MOST_CHARACTERS] for key, _, value in lines}
    _check_access(tags | {"highway": "residential", "type": "restriction"})
    _check_houses(split_tag(tags.get("addr:housenumber", "")), tags.get("said", ""))


def _check_access(tags: dict[str, str]) -> None:
    assert restriction_on_cars(tags) in (None, "no", "only")
    assert node_access(tags | {"locked": "yes", "locked:conditional": ""}) == Access.CLOSED
    assert node_access(tags) in Access
    for direction in ("forward", "backward"):
        access = road_access(tags, direction)
        key = f"motorcar:{direction}:conditional"
        for_lorries = tags | {key: "no @ (weight>7.5)"}
        assert key in tags or road_access(for_lorries, direction) == access, "a rule for lorries bound a car"


def _check_houses(numbers: list[str], said: str) -> None:
    houses = Houses("Main Street", [House(number, (0, at / 1e4)) for at, number in enumerate(numbers)], False)
    for number in numbers:
        words = spoken_words(number)
        if len(words) <= MOST_WORDS:
            assert houses.on_the_map(words, read_said(words)), "a house is not found by its own number"
    if readings := read_said(spoken_words(said)[:MOST_WORDS]):
        assert houses.estimate(houses.likeliest(readings), (0, 0)).note

"""Which models recognize English, and what the decoders need to know of its sounds."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from servers.english.lexicon.dictionary import VOWELS, Phones

# As Whisper names it.
LANGUAGE = "en"
# In the catalogue of models.
WHISPER_MODEL = "whisper-base"
ENCODER_MODEL = "all-MiniLM-L6-v2"
# For each band, the installed package that has its acoustic model, and the folder there.
ACOUSTIC_MODELS = {
    "wideband": ("pocketsphinx", "model", "en-us", "en-us"),
    "narrowband": ("soundswallower", "model", "en-us"),
}
# A folder for each set of voices that those models have been adapted to.
TRANSFORMS = Path(__file__).parent / "transforms"
# The phones that share an MLLR transform. The last class is not speech.
PHONE_CLASSES = (
    "IY IH EY EH AE Y",
    "AA AH AO AW AY ER OW OY UH UW",
    "L R W",
    "M N NG",
    "B D G K P T",
    "CH DH F HH JH S SH TH V Z ZH",
    "SIL +NSN+ +SPN+",
)


def ways_to_say(phrase: Sequence[str], pronunciations: Mapping[str, list[Phones]]) -> Iterator[Phones]:
    """Give the phones of a few words that are run together, for each way to say the first."""
    rest = tuple(phone for word in phrase[1:] for phone in pronunciations[word][0])
    for way in pronunciations[phrase[0]]:
        yield way + rest
        # A T or D between consonants is not said: "mashed potato" is "mash potato".
        if rest and len(way) > 2 and way[-1] in ("T", "D") and VOWELS.isdisjoint((way[-2], rest[0])):
            yield way[:-1] + rest

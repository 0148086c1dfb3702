"""Reduces a text to what it is about: word stems, with a child's words for the same thing made one."""

import re
from functools import lru_cache

from servers.english.words import FUNCTION_WORDS

# Irregular forms and near synonyms. Each group counts as its first word.
_GROUPS = """
eat ate eaten gobble swallow; run ran rush race dash hurry; see saw seen notice; take took taken grab seize;
give gave given; find found discover; lose lost; think thought; know knew known; tell told explain; hear heard;
fall fell fallen tumble; throw threw thrown toss; catch caught; fly flew flown; sit sat; stand stood; hide hid hidden;
keep kept; leave left; bring brought; buy bought; begin began begun start; sleep slept asleep nap; wake woke awake;
write wrote written; swim swam; sing sang sung song; drink drank; break broke broken smash shatter; hold held;
feel felt; meet met; grow grew grown; blow blew blown; dig dug; ride rode; wear wore worn; tear tore torn; spin spun;
build built; hang hung; stick stuck; sink sank sunk; shine shone; teach taught; learn learnt; win won; forget forgot
forgotten; speak spoke talk; steal stole stolen; send sent; shake shook; bite bit; draw drew; fight fought; creep crept
sneak; lead led; light lit; tie tied tying; die died dead dying; child children; man men; woman women; foot feet;
tooth teeth; mouse mice; leaf leaves; wolf wolves; goose geese; mother mum mom mummy mommy mama; father dad daddy papa;
grandmother grandma granny gran; grandfather grandpa grandad; rabbit bunny; dog puppy pup; cat kitten; turtle tortoise;
big large huge enormous giant; small tiny; happy glad pleased delighted; sad unhappy upset; angry mad cross furious;
afraid scared frightened terrified fear; clever smart wise wisdom; greedy selfish; fast quick; sick ill unwell;
cry sob weep wept tears; shout yell; jump leap leapt hop; house home; present gift; coat jacket; rock stone pebble;
wood forest; river stream; sea ocean; boat ship; food meal dinner supper; cook bake; fix mend repair; pull tug;
everyone everybody; string thread rope; pot jar; dirty muddy filthy; wash clean; hard difficult; want wish; shut close
"""


def _stem(word: str) -> str:
    word = re.sub(r"(?<=..)i(?:es|ed|er|est|ly)$", "y", word)
    word = re.sub(r"(?<=..[^su])s$", "", word)
    shorter = re.sub(r"(?:ing|(?<!e)ed|(?<=....)(?:ly|er|est|ful))$", "", word)
    word = shorter if len(shorter) > 2 and re.search("[aeiouy]", shorter) else word
    return re.sub(r"(?<=...)e$|(?<=..)(?<=([^aeiou]))\1$", "", word)


_SAME = {_stem(word): _stem(group.split()[0]) for group in _GROUPS.split(";") for word in group.split()}


@lru_cache(maxsize=20_000)
def term_of(word: str) -> str:
    """Reduce a word to its term, which is empty for one such as "the"."""
    if word.endswith("n't") or (word := word.partition("'")[0]) in FUNCTION_WORDS or len(word) < 2:
        return ""
    return _SAME.get(_stem(word), _stem(word))


def terms_in(words: list[str]) -> list[str]:
    return [term for word in words if (term := term_of(word))]

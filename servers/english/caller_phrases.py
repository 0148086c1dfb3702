"""What simulated callers say around their answers, in any domain.

These are written as people talk, and not from the grammar or the word lists, since they are there to test those.
"""

# An answer that only rules out {other}.
EXCLUSIONS_ALONE = (
    "not {other}",
    "anything but {other}",
    "anything except {other}",
    "well, definitely not {other}",
    "i don't want {other}",
    "{other} doesn't work for me",
    "{other} is no good",
    "as long as it isn't {other}",
    "something other than {other}",
    "i'd rather avoid {other}",
)
# These take the place of a {value} anywhere in a sentence.
EXCLUSIONS_WITHIN = ("{value}, not {other},", "not {other} but {value}", "{value} rather than {other}")
# These are whole answers.
EXCLUSIONS_WITH_A_VALUE = (
    "not {other}, {value}",
    "{other} doesn't work, make it {value}",
    "i don't want {other}, i want {value}",
    "{value} instead of {other}",
    "{other} is out, so {value}",
    "{value} please, definitely not {other}",
    "forget {other}, let's do {value}",
    "{value}, because {other} won't work",
)
SELF_CORRECTIONS = (
    "{other}, sorry, {value}",
    "{other}, i mean {value}",
    "{other}, no, {value}",
    "{other}, no wait, {value}",
    "{other}, actually {value}",
    "{other}, or rather {value}",
    "{other}, oops, i meant {value}",
    "{other}, scratch that, {value}",
    "{other}, uh, make that {value}",
)
HEDGES = (
    "i'm not sure",
    "i doubt that's right",
    "yeah i don't know",
    "maybe",
    "hmm, let me think about it",
    "i can't say that's correct",
    "is that right",
    "okay, hang on, let me check",
    "well, yes and no",
    "sure, but first i need to ask my wife",
    "i wouldn't say yes just yet",
    "that might be right",
    "right, i'm still deciding",
)
# Small talk around an {answer}: the first of a call, and any later one.
OPENING_CHAT = (
    "hi there, how are you, {answer}",
    "good morning, {answer}",
    "hello, i hope you can help me, {answer}",
    "hey, how's it going, {answer}, thanks",
    "hi, hope you're having a nice day, {answer}",
    "oh hello, a friend told me about you, {answer}",
)
CHAT = (
    "{answer}, thanks so much",
    "{answer}, you're very kind",
    "{answer}, i really appreciate it",
    "{answer}, if you don't mind",
    "{answer}, sorry about the noise",
    "oh, let me see, {answer}",
    "sorry, my dog was barking, {answer}",
    "well, you know, {answer}, thank you",
    "ha, good question, {answer}",
    "it's been a long week, anyway, {answer}",
)

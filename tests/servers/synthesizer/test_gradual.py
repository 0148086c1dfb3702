"""A phrase of the neural voice is rendered part by part."""

from contextlib import closing

import numpy as np
import pytest
from general_listener import heard_in
from support import voice_with

from servers.acoustics import pcm
from servers.synthesizer.speaker import Speaker
from servers.synthesizer.speech import LEVEL, RATE, gain_for

LONG = "Your table by the window is ready at seven thirty this evening."


@pytest.fixture(scope="module")
def speaker(tmp_path_factory):
    folder = tmp_path_factory.mktemp("gradual")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("HUBBUB_CACHE", str(folder / "cache"))
        with closing(Speaker(voice_with(folder, noise_scale=0, noise_w=0))) as made:
            yield made


def parts_of(speaker, phrase, is_secret=False):
    parts = [speaker.part(phrase, 1, is_secret)]
    while parts[-1].more:
        parts.append(speaker.part(phrase, len(parts) + 1, is_secret))
    return parts


def test_stretches_join_as_if_the_vocoder_had_made_one(speaker):
    encoded = speaker._voice.encode(LONG)
    assert len(list(encoded.stretches())) > 2
    assert encoded.samples() == pytest.approx(encoded.vocode(encoded.frames), abs=1e-3)


def test_the_parts_are_the_phrase_which_is_stored_only_once_it_is_whole(speaker):
    first = speaker.part(LONG, 1)
    assert first.more and len(first.payload) / 2 < RATE and not speaker.inventory.get(LONG)
    parts = parts_of(speaker, LONG)
    sound, stored = pcm.from_bytes(b"".join(part.payload for part in parts)), speaker.inventory.get(LONG)
    assert len(sound) / RATE == pytest.approx(stored.seconds, abs=0.05) == parts[-1].ends[-1]
    assert parts[-1].ends == pytest.approx([word.end for word in stored.words], abs=0.1)
    assert LEVEL / gain_for(sound) == pytest.approx(LEVEL, rel=0.35) and np.abs(sound[[0, -1]]).max() < 1e-3
    assert {"table", "window", "ready", "evening"} <= set(heard_in(sound))
    assert len(parts_of(speaker, LONG)) == 1


def test_a_secret_is_not_stored_and_a_phrase_that_was_lost_goes_on(speaker):
    secret = "Your number is four five six seven eight nine."
    parts = parts_of(speaker, secret, is_secret=True)
    assert not speaker.inventory.get(secret)
    speaker._under_way.clear()
    assert speaker.part(secret, 2, is_secret=True) == parts[1]
    assert not speaker.part(secret, 99, is_secret=True).more

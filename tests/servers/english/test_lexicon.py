import numpy as np

from servers.english.lexicon.dictionary import pronounce
from servers.english.lexicon.letter_to_sound import shipped_network
from training import letter_to_sound as training


def test_the_network_is_right_on_words_left_out_of_its_training():
    accuracy, words = training.held_out_accuracy(shipped_network())
    assert words > 5000
    assert accuracy >= 0.55


def test_training_never_sees_those_words():
    entries = training.stressed_entries()
    assert len(entries) > 100_000
    assert not any(map(training.is_held_out, entries))


def test_training_learns_and_the_saved_network_agrees(tmp_path):
    sound = {"b": "B", "d": "D", "k": "K", "a": "AE1", "i": "IH1", "x": "K S"}
    words = [a + b + c for a in "bdk" for b in "ai" for c in "bdkx"]
    sounds, inputs, targets = training.examples({w: [sound[c] for c in w] for w in words}, 1)
    network = training.train(sounds, np.tile(inputs, (20, 1)), np.tile(targets, 20), epochs=10)
    network.save(tmp_path / "n.npz")
    assert type(network).load(tmp_path / "n.npz").pronounce(["bix", "kad"]) == [
        ("B", "IH1", "K", "S"),
        ("K", "AE1", "D"),
    ]


def test_overrides_then_the_dictionary_then_a_guess():
    ways = pronounce(["tomato", "read", "blorf", "xkcd"], {"tomato": [("T", "AH", "M", "AA1", "T", "OW")]})
    assert {word: {" ".join(way) for way in ways[word]} for word in ways} == {
        "tomato": {"T AH M AA T OW"},
        "read": {"R EH D", "R IY D"},
        "blorf": {"B L AO R F"},
        "xkcd": {"EH K S K EY S IY D IY"},
    }

"""The model of a file's topics."""

from servers.english.inquiring import off_topic_requests
from servers.learning import vectors
from servers.learning.topics import TopicModel

QUESTIONS = {
    "parking": ["Where can I park?", "Is there a car park?", "Do I pay for parking?"],
    "refunds": ["Can I get a refund?", "I want my money back", "When will I be refunded?"],
    "money_back": ["Can I get my money back?", "I want a refund"],
    "dogs": ["Can I bring my dog?"],
}


def test_a_sentence_finds_its_topic_by_meaning():
    model = TopicModel(QUESTIONS)
    assert model.meant("are pets allowed".split()) == ["dogs"]
    assert model.meant("where do i leave my vehicle".split()) == ["parking"]
    assert model.meant("who won the world cup".split()) == []
    assert TopicModel(QUESTIONS, threshold=0.95).meant("are pets allowed".split()) == []


def test_cross_validation_names_the_topics_that_are_confused():
    model = TopicModel(QUESTIONS)
    assert model.accuracy()["parking"] == (3, 3)
    assert model.accuracy()["money_back"].right < 2
    assert [pair[:2] for pair in model.confusions()] == [("money_back", "refunds")]


def test_a_file_that_answers_some_of_the_stray_requests_keeps_a_usable_threshold():
    strays = {f"topic {at}": [text] for at, text in enumerate(off_topic_requests()[::5])}
    assert TopicModel(QUESTIONS).threshold <= TopicModel(QUESTIONS | strays).threshold < 0.4


def test_one_topic_with_one_wording():
    model = TopicModel({"dogs": QUESTIONS["dogs"]})
    assert model.meant("are dogs welcome".split()) == ["dogs"]
    assert (model.accuracy(), model.confusions()) == ({"dogs": (1, 1)}, [])


def test_an_edit_has_only_a_part_of_many_sentences_encoded_again(monkeypatch):
    monkeypatch.setattr(vectors, "_FEW", 10)
    sentences, encoded, encode = off_topic_requests()[:100], [], vectors._encode
    before = vectors.cached_vectors(sentences)
    monkeypatch.setattr(vectors, "_encode", lambda batch, folder: (encoded.extend(batch), encode(batch, folder)))
    assert (vectors.cached_vectors([*sentences, "one more"])[:-1] == before).all()
    assert "one more" in encoded and len(encoded) < 20

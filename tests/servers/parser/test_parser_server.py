from servers.parser.server import Parser


def test_parse_gives_the_nbest_list_back_with_each_sentences_concepts():
    parser = Parser("coffee")
    nbest = [{"text": "a large latte", "share": 0.75}, {"text": "a large mocha", "share": 0.25}]
    parsed = parser.parse("a large latte", nbest=nbest)
    assert parsed.nbest_parsed is True
    assert parsed.nbest == parser.parse_nbest(nbest).nbest
    assert [entry["share"] for entry in parsed.nbest] == [0.75, 0.25]
    assert parsed.nbest[0]["concepts"] == parsed.concepts != parsed.nbest[1]["concepts"]
    alone = parser.parse("a large latte")
    assert alone.nbest is None and alone.nbest_parsed is None

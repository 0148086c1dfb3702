"""Finding calls by a phone number or a name, however either side spelled it."""

from paper_calls import Paper, live_call

from hubbub.review.calls import Calls

CALLERS = {"denver": "+13035550199", "london": "+442079460958", "national": "0161 496 0000"}
SAID = {
    "spoken": "it's seven two oh, triple five, oh one forty two",
    "typed": "ring 415.555.0177 about the café in São Paulo, says Søren",
    "plain": "a creme brulee for Zoe",
}
FOUND = {
    "denver": ["(303) 555-0199", "303.555.0199", "1 303 555 0199", "555–0199", "+1 (303) 555 0199 mocha", "3035550199"],
    "london": ["020 7946 0958", "+44 (0)20 7946 0958", "0044 20 7946 0958", "011442079460958"],
    "national": ["+44 161 496 0000", "01614960000"],
    "spoken": ["720-555-0142", "+17205550142"],
    "typed": ["+1 415 555 0177", "cafe", "CAFE\u0301", "“sao paulo”", "soren 4155550177"],
    "plain": ["crème brûlée", "Zoë"],
    None: ["(212) 555-0199", "303 555 0198", "303 555 0199 brulee", "0199"],
}


def test_a_call_is_found_by_any_spelling(store):
    for id, caller in CALLERS.items():
        live_call(caller).store(store, id, 1551700000)
    for id, text in SAID.items():
        call = Paper()
        call.add(0, "client>hub", "typed_turn", text=text)
        call.store(store, id, 1551700000)
    wanted = {search: [id] if id else [] for id, searches in FOUND.items() for search in searches}
    assert {search: [call.id for call in Calls(store).find(search=search)] for search in wanted} == wanted

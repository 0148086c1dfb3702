"""Whether an utterance, taken whole, says yes."""

from servers.dialogue.caller_turn import CallerTurn
from servers.dialogue.situation import Situation


def decide_consent(situation: Situation, heard: CallerTurn) -> None:
    """Leave the utterance a yes only if it has no no."""
    if situation.question["act"] == "confirm" and heard.find("No"):
        heard.use_up("Yes")

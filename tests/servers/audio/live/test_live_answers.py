"""A caller's question on a live line. Speech is synthesized."""

import pytest
from clocked import Phone, clocked_system, speech_of
from support import files_in, make_domain

pytestmark = [pytest.mark.realtime, pytest.mark.full]


def test_questions_are_answered_even_over_a_reply_and_the_task_goes_on(tmp_path, caller, whisper_base):
    domain = make_domain(tmp_path / "dentist", files_in("docs/reference/answers.md"))
    with clocked_system(str(domain), tmp_path, whisper="whisper-base") as runtime:
        phone = Phone(runtime, echo=0)
        phone.next_turn()
        phone.hear_out()
        phone.say(speech_of(caller("are you open on saturday", "rms")))
        turn = phone.next_turn()
        assert (turn["topic"], turn["asks"], turn["state"]) == ("opening hours", "day", {})
        phone.wait(1.5)
        phone.say(speech_of(caller("do you take my insurance", "rms")))
        assert phone.next_turn()["topic"] == "insurance"
        phone.hear_out()
        phone.say(speech_of(caller("next tuesday", "rms")))
        assert "day" in phone.next_turn()["state"]
        phone.hang_up()

"""Every turn-taking default, in seconds on the audio clock. A script sets them with the audio server's INIT:."""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Timing:
    # The pause that ends a turn whose words so far parse as complete, and one whose words don't.
    complete_pause: float = 0.3
    incomplete_pause: float = 0.74
    # The share of the pause that is waited if the voice has fallen, unless the words plainly break off.
    after_a_fall: float = 0.72
    # The pause that ends a message, whatever its words, and the longest that one may be.
    message_pause: float = 2.0
    longest_message: float = 90.0
    # When in a pause those words are looked at. If they are complete, work on the answer starts.
    first_partial: float = 0.08
    second_partial: float = 0.26
    # If they are not, it starts this long before the pause runs out.
    head_start: float = 0.35
    # Sound sent from before the first speech and after the last.
    lead: float = 0.4
    tail: float = 0.3
    shortest_speech: float = 0.06
    longest_utterance: float = 30.0
    # A prompt with no more than this left counts as heard, and is not stopped.
    nearly_over: float = 0.4
    # The wait for another key, where the entry has no fixed length. Letters take longer to find.
    key_pause: float = 2.0
    letter_pause: float = 5.0
    # The wait before a reprompt, and again before the goodbye. A caller with a screen may be reading or typing.
    silence: float = 7.0
    silence_with_screen: float = 60.0
    # The wait after "hold on".
    hold: float = 90.0
    # The wait while the caller follows steps.
    patient: float = 3600.0
    # The least quiet between a prompt's end and a nudge.
    nudge_gap: float = 0.3
    caption_interval: float = 0.3
    # A caller who is kept waiting this long hears a stored apology, and then another at this interval.
    apologise_after: float = 2.0
    apologise_again: float = 8.0
    # Before and between those, they hear a chime after each silence this long.
    chime_after: float = 1.4
    # A greeting or a save is asked for again after this long, by when a rule's usual time-out has passed.
    ask_again: float = 11.0
    # With no answer from the hub for this long, the call is ended.
    give_up: float = 30.0
    # It waits this much longer for a save, whose action may be tried for 20 s.
    longer_for_a_save: float = 30.0
    # In a call that goes out: the wait for a hello, the pause that ends one, and the longest that a person's lasts.
    wait_for_hello: float = 2.5
    hello_pause: float = 0.7
    longest_hello: float = 2.4
    # The pause that ends the greeting of a machine that has not beeped, and the longest that is waited for that.
    machine_pause: float = 3.0
    longest_machine: float = 45.0

    @property
    def unsure_pause(self) -> float:
        """The pause that ends a turn whose words may be complete."""
        return (self.complete_pause + 2 * self.incomplete_pause) / 3

    def for_a_message(self) -> "Timing":
        """Give the timing of a turn in which the caller may stop to think."""
        pause = self.message_pause
        # The neural recognizer needs longer over a message than the decoders do over a sentence.
        early = max(self.head_start, pause / 2)
        return replace(self, incomplete_pause=pause, head_start=early, longest_utterance=self.longest_message)

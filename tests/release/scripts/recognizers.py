"""A user's recognizers, for the fruit shop. They hear the same in any sound."""

from hubbub import Recognizer, operation

from .witness import note, note_request


def timed(*words):
    return [{"word": word, "start": at / 4, "end": (at + 1) / 4} for at, word in enumerate(words)]


class Whole(Recognizer):
    def __init__(self):
        self.spellings = {"apels": "apples"}

    def transcribe(self, samples, rate):
        note("whole.transcribe", seconds=len(samples) / rate, rate=rate, type=str(samples.dtype))
        return timed("I'd", "like", "12", "Apels.")

    def respell(self, words):
        return [{**word, "word": self.spellings.get(word["word"], word["word"])} for word in words]


class Streaming(Recognizer):
    def transcribe(self, samples, rate):
        return timed("i'd", "like", "two")

    @operation()
    def feed(self, utterance, payload, rate, time):
        note_request(self)
        super().feed(utterance, payload, rate, time)

    @operation(gives="fit family load cost")
    def audition(self, utterance):
        note_request(self)
        return {**super().audition(utterance), "fit": -1.0, "family": "mine", "load": 0.0, "cost": 0.01}

    @operation()
    def advance(self, utterance, dialogue_state=""):
        note_request(self)
        super().advance(utterance, dialogue_state)

    @operation(gives="text words")
    def glance(self, utterance, in_pause=False, dialogue_state=""):
        note_request(self)
        so_far = super().glance(utterance, in_pause, dialogue_state)
        so_far["text"] += "i'd like apples"
        so_far["words"] += timed("i'd", "like", "apples")
        return so_far

    @operation(gives="words alternatives")
    def finish(self, utterance, chunks=0, dialogue_state=""):
        note_request(self)
        result = super().finish(utterance, chunks, dialogue_state)
        kept = self.kept(utterance, chunks)
        sizes = {"bytes": len(kept.pcm), "samples": len(kept.samples()), "chunks": kept.chunks}
        note("streaming.kept", rate=kept.rate, seconds=kept.seconds, **sizes)
        last = {"word": "apples", "start": kept.real_time(0.75), "end": kept.real_time(1), "posterior": 0.99}
        result["words"] = [*result["words"], last]
        return {**result, "alternatives": result.get("alternatives")}

    @operation()
    def forget(self):
        note_request(self)
        super().forget()

    def release(self, call, utterance):
        note("streaming.release", call=call, seconds=utterance.seconds)


class Doubtful(Recognizer):
    def transcribe(self, samples, rate):
        return [{**word, "posterior": 0.2} for word in timed("i'd", "like", "ten", "apples")]

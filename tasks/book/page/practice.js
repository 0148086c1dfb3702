// The words that were missed, one at a time: to hear, to sound out, and to try again.

import { byId } from "./elements.js";
import { showShapes } from "./face.js";
import { Microphone } from "./microphone.js";
import { enter, label, onClick, showBeats, tell } from "./screen.js";

const ENDING_MILLISECONDS = 900;
const LONGEST_MILLISECONDS = 7000;

export function practise(lesson, page, words, onward, at = 0) {
  if (at === words.length) return onward();
  const { tutor, name, book } = lesson;
  const { index, text, said } = words[at];
  const keys = { name, book: book.number, page, word: index };
  const left = enter("practice", tutor);
  const microphone = new Microphone("try-word", tutor, left, { show, begin, end: judge });

  function show(activity) {
    label("try-word", ...(activity === "listening" ? ["tick", "I'm done"] : ["microphone", "My turn"]));
    byId("hear-word").disabled = byId("sound-word").disabled = activity !== "idle";
  }

  async function begin() {
    const onCursor = (cursor) => microphone.endIn(cursor ? ENDING_MILLISECONDS : LONGEST_MILLISECONDS);
    if (!(await microphone.open("begin_reading", keys, onCursor))) return;
    tell("I'm listening.");
    microphone.endIn(LONGEST_MILLISECONDS);
  }

  async function judge() {
    const { problem, right } = await microphone.waitFor(tutor.finish("end_reading", keys));
    if (left.aborted) return;
    const isRight = Boolean(right?.length);
    byId("practice").classList.toggle("won", isRight);
    if (isRight) byId("next-word").focus();
    if (problem === "silence") return tell("I didn't hear you. Let's try again.", tutor, "kind");
    if (isRight) return tell("Yes! That's it.", tutor, "pleased");
    if (await tell("I didn't quite hear that word. Let's sound it out.", tutor, "kind")) await soundOut();
  }

  function soundOut() {
    const onSyllable = (...beat) => showBeats(byId("practice-beats"), ...beat);
    return tutor.soundOut(said, onSyllable, (...moment) => showShapes(byId("shapes"), ...moment));
  }

  byId("practice").classList.remove("won");
  byId("practice-word").textContent = text;
  byId("practice-count").textContent = `Word ${at + 1} of ${words.length}`;
  showBeats(byId("practice-beats"), 0);
  byId("shapes").replaceChildren();
  onClick("hear-word", () => tutor.say([said]));
  onClick("sound-word", soundOut);
  onClick("next-word", () => practise(lesson, page, words, onward, at + 1));
  tell("Listen to the word, and then have a try.");
  byId("try-word").focus();
}

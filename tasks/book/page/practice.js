// The words that were missed, one at a time: to hear, to sound out, and to try again.

import { byId } from "./elements.js";
import { enter, label, onClick, reporting, showBeats, tell } from "./screen.js";

const ENDING_MILLISECONDS = 900;
const LONGEST_MILLISECONDS = 7000;

export function practise(lesson, page, words, onward, at = 0) {
  if (at === words.length) return onward();
  const { tutor, name, book } = lesson;
  const { index, text } = words[at];
  const keys = { name, book: book.number, page, word: index };
  const left = enter("practice", tutor);
  let activity, timer;

  function become(next) {
    if (left.aborted) return;
    activity = next;
    clearTimeout(timer);
    label("try-word", ...(next === "trying" ? ["tick", "I'm done"] : ["microphone", "My turn"]));
    byId("hear-word").disabled = byId("sound-word").disabled = next !== "idle";
  }

  function judgeIn(milliseconds) {
    clearTimeout(timer);
    timer = setTimeout(reporting(judge), milliseconds);
  }

  async function begin() {
    become("starting");
    const onCursor = (cursor) => judgeIn(cursor ? ENDING_MILLISECONDS : LONGEST_MILLISECONDS);
    try {
      if (!(await tutor.listen("begin_reading", keys, { onCursor, onLost: () => become("idle") }))) return;
    } catch (error) {
      become("idle");
      throw error;
    }
    become("trying");
    tell("I'm listening.");
    judgeIn(LONGEST_MILLISECONDS);
  }

  async function judge() {
    become("thinking");
    const { problem, right } = await tutor.finish("end_reading", keys).finally(() => become("idle"));
    if (left.aborted) return;
    const isRight = Boolean(right?.length);
    byId("practice").classList.toggle("won", isRight);
    if (isRight) byId("next-word").focus();
    if (problem === "silence") tell("I didn't hear you. Let's try again.", tutor);
    else tell(isRight ? "Yes! That's it." : `I didn't quite hear that word. It says: ${text}.`, tutor);
  }

  left.onabort = () => clearTimeout(timer);
  byId("practice").classList.remove("won");
  byId("practice-word").textContent = text;
  byId("practice-count").textContent = `Word ${at + 1} of ${words.length}`;
  showBeats(byId("practice-beats"), 0);
  onClick("hear-word", () => tutor.say([text]));
  onClick("sound-word", () => tutor.soundOut(text, (...beat) => showBeats(byId("practice-beats"), ...beat)));
  onClick("try-word", () => ({ idle: begin, trying: judge })[activity]?.());
  onClick("next-word", () => practise(lesson, page, words, onward, at + 1));
  become("idle");
  tell("Listen to the word, and then have a try.");
  byId("try-word").focus();
}

// The story in the reader's own words. What they say is written down first, so that they can mend it.

import { byId, element } from "./elements.js";
import { Microphone } from "./microphone.js";
import { enter, label, onClick, reporting, tell } from "./screen.js";

// A recognizer keeps a minute of sound. The reader can then say more.
const LONGEST_MILLISECONDS = 60000;
const STARS = 5;
// By the least score that earns each.
const VERDICTS = [
  [0.7, "Wonderful! You told the story well."],
  [0.5, "Good! You told a lot of the story."],
  [0.15, "That is a start. Can you tell me more?"],
  [0, "I couldn't find much of this story in that. Who was in it, and what happened?"],
];
const FAULTS = {
  muddled: "Those words are in the story, but they sound mixed up to me. Who did what?",
  copied: "That is how the book says it. Can you tell it in your own words?",
};

// It is of the part of the book that has this page.
export function askSummary({ tutor, book }, page, onward) {
  const left = enter("summary", tutor);
  const box = byId("retelling");
  const microphone = new Microphone("retell", tutor, left, { show, begin, end: writeDown });

  function show(activity) {
    label("retell", ...(activity === "listening" ? ["square", "I'm done"] : ["microphone", "Say it"]));
    byId("check").disabled = activity !== "idle";
  }

  async function begin() {
    if (!(await microphone.open("begin_retelling", {}))) return;
    tell("I'm listening. Press I'm done when you have finished.");
    microphone.endIn(LONGEST_MILLISECONDS);
  }

  async function writeDown() {
    tell("Let me write that down…", null, "thinking");
    const { text } = await microphone.waitFor(tutor.finish("end_retelling"));
    if (left.aborted) return;
    if (text === null) return tell("I couldn't write that down. Please type it.", tutor, "kind");
    if (!text) return tell("I didn't hear anything. Try again, or type it.", tutor, "kind");
    box.value = `${box.value} ${text}`.trim().slice(0, box.maxLength);
    byId("check").focus();
    tell("This is what I heard. You can fix it, say more, or check it.", tutor);
  }

  async function check() {
    if (!box.value.trim()) return tell("Say it or type it first.", tutor);
    const result = await microphone.waitFor(tutor.run("score_summary", { book: book.number, page, text: box.value }));
    if (left.aborted) return;
    const stars = Math.round(result.score * STARS);
    byId("stars").replaceChildren(...Array.from({ length: STARS }, (_, at) => element("i", at < stars ? "lit" : "", "★")));
    byId("stars").setAttribute("aria-label", `${stars} of ${STARS} stars`);
    byId("ideas").replaceChildren(...result.ideas.map(idea));
    const told = result.ideas.length - result.left_out.length;
    byId("ideas-told").textContent = `You told ${told} of the ${result.ideas.length} main ideas`;
    byId("verdict").hidden = false;
    byId("check").focus();
    byId("verdict").scrollIntoView({ block: "nearest" });
    const verdict = FAULTS[result.fault] ?? VERDICTS.find(([least]) => result.score >= least)[1];
    tell(`${byId("ideas-told").textContent}. ${verdict}`, tutor, result.score > 0.5 ? "pleased" : "kind");
  }

  function idea([sentence, isTold]) {
    const button = element("button", isTold ? "part told" : "part", element("b", "", isTold ? "✓ Told " : "To add "), sentence);
    button.onclick = reporting(() => tutor.say(sentence.match(/(\S+\s*){1,20}/g)));
    return element("li", "", button);
  }

  box.value = "";
  byId("verdict").hidden = true;
  byId("credits").textContent = book.credits.join(" · ");
  onClick("check", check);
  label("finish", "right", page + 1 < book.pages ? "Go on" : "All done");
  onClick("finish", onward);
  tell("Now tell me the story in your own words.", tutor);
}

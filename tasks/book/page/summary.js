// The story in the reader's own words. What they say is written down first, so that they can mend it.

import { byId, element } from "./elements.js";
import { enter, label, onClick, reporting, tell } from "./screen.js";

const LONGEST_MILLISECONDS = 120000;
const STARS = 5;
// By the least score that earns each.
const VERDICTS = [
  [0.7, "Wonderful! You told the story well."],
  [0.5, "Good! You told a lot of the story."],
  [0.15, "That is a start. Can you tell me more?"],
  [0, "I couldn't find much of this story in that. Who was in it, and what happened?"],
];

export function askSummary({ tutor, name, book }, onward) {
  const left = enter("summary", tutor);
  const box = byId("retelling");
  let activity, timer;

  function become(next) {
    if (left.aborted) return;
    activity = next;
    clearTimeout(timer);
    label("retell", ...(next === "telling" ? ["square", "I'm done"] : ["microphone", "Say it"]));
    byId("check").disabled = next !== "idle";
  }

  async function begin() {
    become("starting");
    try {
      if (!(await tutor.listen("begin_retelling", {}, { onLost: () => become("idle") }))) return;
    } catch (error) {
      become("idle");
      throw error;
    }
    become("telling");
    tell("I'm listening. Press I'm done when you have finished.");
    timer = setTimeout(reporting(writeDown), LONGEST_MILLISECONDS);
  }

  async function writeDown() {
    become("thinking");
    tell("Let me write that down…");
    const { text } = await tutor.finish("end_retelling", { name, book: book.number }).finally(() => become("idle"));
    if (left.aborted) return;
    if (!text) return tell("I didn't hear anything. Try again, or type it.", tutor);
    box.value = `${box.value} ${text}`.trim().slice(0, box.maxLength);
    byId("check").focus();
    tell("This is what I heard. You can fix it, say more, or check it.", tutor);
  }

  async function check() {
    if (!box.value.trim()) return tell("Say it or type it first.", tutor);
    become("thinking");
    const result = await tutor.run("score_summary", { book: book.number, text: box.value }).finally(() => become("idle"));
    if (left.aborted) return;
    const stars = Math.round(result.score * STARS);
    byId("stars").replaceChildren(...Array.from({ length: STARS }, (_, at) => element("i", at < stars ? "lit" : "", "★")));
    byId("stars").setAttribute("aria-label", `${stars} of ${STARS} stars`);
    byId("left-out").replaceChildren(...result.left_out.map(part));
    byId("left-out-heading").hidden = !result.left_out.length;
    byId("verdict").hidden = false;
    byId("check").focus();
    byId("verdict").scrollIntoView({ block: "nearest" });
    tell(VERDICTS.find(([least]) => result.score >= least)[1], tutor);
  }

  function part(sentence) {
    const button = element("button", "part", sentence);
    button.onclick = reporting(() => tutor.say(sentence.match(/(\S+\s*){1,20}/g)));
    return element("li", "", button);
  }

  left.onabort = () => clearTimeout(timer);
  box.value = "";
  byId("verdict").hidden = true;
  byId("credits").textContent = book.credits.join(" · ");
  onClick("retell", () => ({ idle: begin, telling: writeDown })[activity]?.());
  onClick("check", check);
  onClick("finish", onward);
  become("idle");
  tell("Now tell me the story in your own words.", tutor);
}

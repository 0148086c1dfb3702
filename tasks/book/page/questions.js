// The questions are an ordinary call to the dialogue of book.task, on a line of its own.

import { byId, element } from "./elements.js";
import { hush, mouthSound } from "./face.js";
import { Line } from "./line.js";
import { enter, label, notify, onClick, tell } from "./screen.js";

// New buttons do nothing for so long, or the second tap of a double one would answer the next question.
const SETTLING_MILLISECONDS = 600;
// For the reply to an answer. A mere "um" gets none.
const LONGEST_WAIT_MILLISECONDS = 5000;
// Between calls, while the dialogue does not know the book.
const REDIAL_MILLISECONDS = 5000;
// As book.j2 has it.
const PRAISE = "that's right";

export function askQuestions({ tutor, book }, onward) {
  const left = enter("questions", tutor);
  tutor.close();
  let done = false;
  let hasAsked, hasNamedBook, holding, line;

  function dial() {
    if (left.aborted) return;
    hasAsked = hasNamedBook = false;
    line = new Line({}, { event, block: mouthSound, closed: (trouble) => end(done ? "" : trouble), trouble: notify });
  }

  // The shelf changes at once, but the dialogue only when its servers have reloaded.
  function waitForBook() {
    line.close();
    byId("asked").textContent = "The questions for this story are not ready. You can wait, or skip them.";
    setTimeout(dial, REDIAL_MILLISECONDS);
  }

  function answer(text) {
    // A button that is disabled loses the focus, and on the question a second Enter does no harm.
    if (byId("choices").contains(document.activeElement)) byId("asked").focus();
    holdButtons(LONGEST_WAIT_MILLISECONDS);
    line.send({ type: "text", text });
  }

  function holdButtons(milliseconds) {
    const buttons = byId("questions").querySelectorAll(done ? "button" : "#choices button, form button");
    for (const button of buttons) button.disabled = true;
    clearTimeout(holding);
    holding = setTimeout(() => {
      freeButtons();
      if (done) byId("end-questions").focus();
    }, milliseconds);
  }

  function freeButtons() {
    clearTimeout(holding);
    for (const button of byId("questions").querySelectorAll("button")) button.disabled = false;
  }

  function event(message) {
    // Captions are left out: they are guesses among the book's answers, whatever is being said.
    if (message.type === "interrupted") line.sound.clear();
    else if (message.type === "turn") showTurn(message);
    else if (message.type === "finished") line.sound.playOut().then(() => end(""));
  }

  function showTurn(turn) {
    // The page knows which story it was, so the child is spared that question.
    line.audible = turn.asks !== "story";
    if (!line.audible && !hasNamedBook) {
      hasNamedBook = true;
      return answer(`shelf place ${book.number}`);
    }
    if ((hasNamedBook || !hasAsked) && turn.state.story !== book.title) return waitForBook();
    done = turn.done;
    if (done) line.sound.mute();
    else if (!hasAsked) line.sound.unmute();
    byId("asked").textContent = turn.say;
    showHeard(hasAsked && !hasNamedBook ? turn.heard : "");
    hasAsked = true;
    hasNamedBook = false;
    const answered = parseInt(turn.state.answer ?? "0");
    const choices = turn.act === "confirm" ? ["yes", "no"] : [...(book.choices[answered] ?? []), "I don't know"];
    showChoices(done ? [] : choices);
    byId("answer-form").hidden = done;
    if (done) offerWayOn("Go on", "go");
    holdButtons(SETTLING_MILLISECONDS);
    tell(done ? "" : "Say your answer out loud, or tap it.", null, turn.say.includes(PRAISE) ? "pleased" : "calm");
  }

  function showChoices(choices) {
    if (byId("choices").contains(document.activeElement)) byId("asked").focus();
    const buttons = choices.map((choice) => Object.assign(element("button", "", choice), { onclick: () => answer(choice) }));
    byId("choices").replaceChildren(...buttons);
  }

  function showHeard(text) {
    byId("heard").textContent = text ? `You said: ${text}` : "";
  }

  function offerWayOn(text, className) {
    label("end-questions", "right", text);
    return Object.assign(byId("end-questions"), { className });
  }

  function end(trouble) {
    line.close();
    if (left.aborted) return;
    hush();
    showChoices([]);
    byId("answer-form").hidden = true;
    if (trouble) notify(trouble);
  }

  left.onabort = () => {
    freeButtons();
    line.close();
  };
  byId("asked").textContent = "";
  showHeard("");
  showChoices([]);
  byId("answer-form").hidden = true;
  byId("answer-form").onsubmit = (submitted) => {
    submitted.preventDefault();
    if (byId("answer").value.trim()) answer(byId("answer").value);
    byId("answer").value = "";
  };
  offerWayOn("Skip the questions", "quiet");
  onClick("end-questions", onward);
  dial();
}

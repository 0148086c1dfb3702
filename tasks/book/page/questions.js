// The questions are an ordinary call to the dialogue of book.task, on a line of its own.

import { byId, element } from "./elements.js";
import { Line } from "./line.js";
import { enter, label, notify, onClick, tell } from "./screen.js";

export function askQuestions({ tutor, book }, onward) {
  const left = enter("questions", tutor);
  tutor.close();
  let done = false;
  const line = new Line({}, { event, closed: (trouble) => end(done ? "" : trouble), trouble: notify });
  const answer = (text) => line.send({ type: "text", text });

  function event(message) {
    if (message.type === "caption") showHeard(message.text);
    else if (message.type === "interrupted") line.sound.clear();
    else if (message.type === "turn") showTurn(message);
    else if (message.type === "finished") line.sound.playOut().then(() => end(""));
  }

  function showTurn(turn) {
    // The page knows which story it was, so the child is spared that question.
    line.audible = turn.asks !== "story";
    if (!line.audible) return answer(`shelf place ${book.number}`);
    done = turn.done;
    if (done) line.sound.mute();
    else if (!line.microphoneOn && !byId("asked").textContent) line.sound.unmute();
    byId("asked").textContent = turn.say;
    showHeard(turn.state.answer ? turn.heard : "");
    const answered = parseInt(turn.state.answer ?? "0");
    const choices = turn.act === "confirm" ? ["yes", "no"] : [...(book.choices[answered] ?? []), "I don't know"];
    showChoices(done ? [] : choices);
    byId("answer-form").hidden = done;
    if (done) offerWayOn("Go on", "go").focus();
    tell(done ? "" : "Say your answer out loud, or tap it.");
  }

  function showChoices(choices) {
    const hadFocus = byId("choices").contains(document.activeElement);
    const buttons = choices.map((choice) => Object.assign(element("button", "", choice), { onclick: () => answer(choice) }));
    byId("choices").replaceChildren(...buttons);
    if (hadFocus) buttons[0]?.focus();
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
    showChoices([]);
    byId("answer-form").hidden = true;
    if (trouble) notify(trouble);
  }

  left.onabort = () => line.close();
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
}

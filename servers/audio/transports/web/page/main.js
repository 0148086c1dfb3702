// Ties the controls to the call.

import { Call } from "./call.js";
import { byId } from "./elements.js";
import { View } from "./view.js";

const view = new View();
let call = null;

const inCall = () => call !== null && !call.ended;

// Typing or a key starts a call too, with the microphone off.
function currentCall() {
  if (!inCall()) call = new Call(view);
  return call;
}

byId("call").onclick = () => (inCall() ? call.hangUp() : currentCall().dial());
byId("mute").onclick = () => call.toggleMute();

byId("composer").onsubmit = (event) => {
  event.preventDefault();
  const text = byId("text").value.trim();
  byId("text").value = "";
  if (text) currentCall().type(text);
};

byId("show-keypad").onclick = () => {
  byId("keypad").hidden = !byId("keypad").hidden;
  byId("show-keypad").setAttribute("aria-expanded", !byId("keypad").hidden);
};

byId("keypad").onclick = ({ target }) => {
  if (target.value) currentCall().press(target.value);
};

addEventListener("keydown", (event) => {
  if (event.target === byId("text") || event.ctrlKey || event.metaKey || event.altKey) return;
  // A held Enter would click over and over, which the server takes for a flood.
  if (event.repeat && event.key === "Enter") event.preventDefault();
  if (!event.repeat && inCall() && !byId("keypad").hidden && /^[\d*#]$/.test(event.key)) call.press(event.key);
});

addEventListener("pagehide", () => call?.hangUp());

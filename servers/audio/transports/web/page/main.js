// Ties the controls to the call.

import { Call } from "./call.js";
import { byId } from "./elements.js";
import { View } from "./view.js";

const view = new View();
let call = null;

const inCall = () => call !== null && !call.ended;

// Typing or a key starts the first call too, with the microphone off. Only a button starts another.
function openCall() {
  if (!call) call = new Call(view);
  if (call.isOpen) return call;
  view.offerAnother("This call is over, so nothing was sent.");
  return null;
}

function callAgain(withMicrophone) {
  call?.hangUp();
  call = new Call(view);
  if (withMicrophone) call.dial();
  else call.connect();
}

byId("call").onclick = ({ detail: clicks }) => {
  // The button changes its meaning under a double click.
  if (clicks > 1) return;
  if (inCall()) call.hangUp();
  else callAgain(true);
};
byId("again").onclick = () => {
  callAgain(call.wasSpoken);
  byId("text").focus();
};
byId("mute").onclick = () => call.toggleMute();

byId("composer").onsubmit = (event) => {
  event.preventDefault();
  const text = byId("text").value.trim();
  if (!text || !openCall()) return;
  byId("text").value = "";
  call.type(text);
};

byId("show-keypad").onclick = ({ detail: clicks }) => {
  if (clicks > 1) return;
  byId("keypad").hidden = !byId("keypad").hidden;
  byId("show-keypad").setAttribute("aria-expanded", !byId("keypad").hidden);
};

byId("keypad").onclick = ({ target }) => {
  if (target.value) openCall()?.press(target.value);
};

addEventListener("keydown", (event) => {
  if (event.target === byId("text") || event.ctrlKey || event.metaKey || event.altKey) return;
  // A held Enter would click over and over, which the server takes for a flood.
  if (event.repeat && event.key === "Enter") event.preventDefault();
  if (!event.repeat && inCall() && !byId("keypad").hidden && /^[\d*#]$/.test(event.key)) call.press(event.key);
});

addEventListener("pagehide", () => call?.hangUp());

// The call button on another site's page closes this one out of sight, where no microphone should stay on.
addEventListener("message", ({ source, data }) => {
  if (source === parent && data === "hang up") call?.hangUp();
});

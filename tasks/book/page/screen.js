// What every screen shares. Text is put in as text, never as markup.

import { byId, element, shape } from "./elements.js";
import { feel } from "./face.js";

let visit = new AbortController();
let shown, firstTapped;

// The second tap of a double one would press whatever the next section has in that place, such as "Skip the questions".
function dropStrayTap(event) {
  if (event.detail !== 2) firstTapped = shown;
  if (firstTapped === shown) return;
  event.preventDefault();
  event.stopPropagation();
}
addEventListener("click", dropStrayTap, { capture: true });

// Shows one section. Its signal is aborted when the reader leaves, so that what comes late can be dropped.
export function enter(id, tutor) {
  visit.abort();
  visit = new AbortController();
  shown = id;
  tutor.rest();
  for (const section of document.querySelectorAll("main > section")) section.hidden = section.id !== id;
  byId("top").hidden = false;
  notify("");
  tell("");
  byId(id).querySelector("h1")?.focus();
  return visit.signal;
}

export function notify(trouble) {
  byId("notice").textContent = trouble;
}

// The face's words, and its mood. With a tutor they are said too, since the reader may not manage them.
export function tell(message, tutor, mood = "calm") {
  byId("message").textContent = message;
  feel(mood);
  return tutor?.say(message.match(/[^.!?]+[.!?]*/g)).catch(() => {});
}

export function label(id, icon, text) {
  byId(id).replaceChildren(shape("svg", {}, shape("use", { href: `#${icon}` })), text);
}

export const reporting = (action) => async (...values) => {
  try {
    await action(...values);
  } catch (error) {
    notify(error.message);
  }
};

export function onClick(id, action) {
  byId(id).onclick = reporting(() => {
    notify("");
    return action();
  });
}

// A dot for each syllable, lit as it is said.
export function showBeats(holder, count, lit) {
  holder.replaceChildren(...Array.from({ length: count }, (_, beat) => element("i", beat <= lit ? "lit" : "")));
}

export const bare = (word) => word.match(/[\p{L}\p{N}](.*[\p{L}\p{N}\p{M}])?/u)?.[0] ?? "";

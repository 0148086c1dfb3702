// The tutor's face. Its mouth is moved by each block of sound as that comes, so the two cannot drift apart.

import { byId, element, shape } from "./elements.js";
import { between, GRIN, Mouth, shapeOf, SMILE } from "./mouth.js";

const STORED_AS = "hubbub-book-face";
// The share of the way to the next shape that the mouth goes in a block.
const QUICKNESS = 0.55;
// The peak sample that opens the mouth wide, where the voice tells no phones.
const LOUD = 14000;

const reducedMotion = matchMedia("(prefers-reduced-motion: reduce)");
const mouth = new Mouth();
let resting = SMILE;
let current = SMILE;

byId("face-mouth").append(mouth.element);
byId("face-switch").onclick = () => showFace(byId("face-switch").ariaPressed !== "true");
showFace(remembered(() => localStorage.getItem(STORED_AS)) !== "off");

function showFace(isOn) {
  byId("face-switch").ariaPressed = isOn;
  document.body.classList.toggle("faceless", !isOn);
  remembered(() => localStorage.setItem(STORED_AS, isOn ? "on" : "off"));
}

// A browser may refuse a page its storage.
function remembered(use) {
  try {
    return use();
  } catch {
    return null;
  }
}

// The moods are "calm", "thinking", "pleased" and "kind". It listens whenever the microphone is on.
export function feel(mood) {
  byId("face").dataset.mood = mood;
  resting = mood === "pleased" ? GRIN : SMILE;
  hush();
}

export function hush() {
  current = resting;
  mouth.draw(current);
}

export function mouthPhone(phone) {
  moveTowards(phone ? shapeOf(phone) : resting);
}

// For sound that has no phones.
export function mouthSound(block) {
  const peak = new Int16Array(block).reduce((most, sample) => Math.max(most, sample), 0);
  moveTowards(between(resting, shapeOf("a"), Math.min(1, peak / LOUD)));
}

function moveTowards(target) {
  if (reducedMotion.matches || document.body.classList.contains("faceless")) return;
  current = between(current, target, QUICKNESS);
  mouth.draw(current);
}

// A still picture of each shape that the mouth makes for a word, with the one at that second lit.
export function showShapes(list, phones, second) {
  const steps = phones
    .map(([phone, start]) => ({ phone, start, made: shapeOf(phone) }))
    .filter(({ phone, made }, at, all) => phone && made !== all[at - 1]?.made);
  if (list.children.length !== steps.length) list.replaceChildren(...steps.map(({ made }) => still(made)));
  const now = phones.findLast(([, start]) => start <= second)?.[0] ? steps.findLastIndex(({ start }) => start <= second) : -1;
  [...list.children].forEach((step, at) => step.classList.toggle("lit", at === now && !reducedMotion.matches));
}

function still(made) {
  const picture = shape("svg", { viewBox: "-30 -19 60 44", "aria-hidden": true }, new Mouth(made).element);
  return element("li", "", picture, made.advice);
}

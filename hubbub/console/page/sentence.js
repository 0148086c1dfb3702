// A turn's words in large type, each over its confidence. A click, a stroke or two fingers choose a stretch.

import { element } from "./elements.js";
import { percent } from "./format.js";
import { STEPS, button, meter } from "./parts.js";

const [DOUBTED, UNSURE] = [0.5, 0.8];

function wordButton({ word, confidence, changed }, onclick) {
  const doubt = confidence < DOUBTED ? "bad" : confidence < UNSURE ? "warn" : "";
  const measure = confidence === undefined ? [element("small", "", changed ? "new" : " ")] : [meter(confidence, doubt), element("small", doubt, percent(confidence))];
  return button(changed ? "word changed" : "word", onclick, element("span", "text", word || "no words"), ...measure);
}

export class Sentence {
  #buttons;
  #touched = [];
  element = element("div", "sentence");

  // `open` is given the first and last word of a stretch. `widen` is given a word to take into the open one.
  constructor(words, open, widen) {
    // A pointer's click is dealt with as a stroke.
    this.#buttons = words.map((word, at) => wordButton(word, (event) => event.detail || open(at, at)));
    this.element.append(...this.#buttons);
    const ends = () => [Math.min(...this.#touched), Math.max(...this.#touched)];
    const down = new Map();
    const follow = (event) => {
      const at = this.#buttons.indexOf(document.elementFromPoint(event.clientX, event.clientY)?.closest(".word"));
      if (at < 0) return;
      down.set(event.pointerId, [down.get(event.pointerId)?.[0] ?? at, at]);
      this.#touched = [...down.values()].flat();
      this.#mark("stroked", ...ends());
    };
    const finish = () => {
      down.clear();
      this.#mark("stroked");
    };
    this.element.onpointerdown = (event) => {
      if (event.button) return;
      follow(event);
      if (down.has(event.pointerId)) this.element.setPointerCapture(event.pointerId);
    };
    this.element.onpointermove = (event) => down.has(event.pointerId) && follow(event);
    this.element.onpointercancel = finish;
    this.element.onpointerup = (event) => {
      if (!down.has(event.pointerId)) return;
      finish();
      if (event.shiftKey) widen(this.#touched.at(-1));
      else open(...ends());
    };
    // Otherwise the click that follows a tap would take the focus back from the cloud.
    this.element.onmousedown = (event) => event.preventDefault();
    this.element.onkeydown = (event) => {
      const at = this.#buttons.indexOf(event.target);
      if (!STEPS[event.key] || event.altKey) return;
      const next = Math.min(Math.max(at + STEPS[event.key], 0), words.length - 1);
      event.preventDefault();
      if (event.shiftKey) open(Math.min(at, next), Math.max(at, next));
      else this.focus(next);
    };
  }

  focus(at) {
    this.#buttons.at(Math.min(at, this.#buttons.length - 1)).focus();
  }

  showOpen(first, last) {
    this.#mark("open", first, last);
  }

  #mark(name, first, last) {
    this.#buttons.forEach((word, at) => word.classList.toggle(name, at >= first && at <= last));
  }
}

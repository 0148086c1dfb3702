// A button that opens the microphone and closes it again, and the states that its screen goes through.

import { onClick, reporting } from "./screen.js";

// `left` is the screen's signal, `show(activity)` draws it, and `begin` and `end` are what the button does.
export class Microphone {
  #tutor;
  #left;
  #show;
  #end;
  #activity;
  #timer;

  constructor(button, tutor, left, { show, begin, end }) {
    this.#tutor = tutor;
    this.#left = left;
    this.#show = show;
    this.#end = end;
    left.onabort = () => clearTimeout(this.#timer);
    onClick(button, () => ({ idle: begin, listening: end })[this.#activity]?.());
    this.#become("idle");
  }

  // False if the reader has moved on meanwhile.
  async open(program, keys, onCursor) {
    this.#become("starting");
    const giveUp = () => this.#become("idle");
    const isOn = await this.#tutor.listen(program, keys, { onCursor, onLost: giveUp }).catch((error) => {
      giveUp();
      throw error;
    });
    if (isOn) this.#become("listening");
    return isOn;
  }

  endIn(milliseconds) {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(reporting(this.#end), milliseconds);
  }

  // The button does nothing until the answer has come.
  waitFor(answer) {
    this.#become("thinking");
    return answer.finally(() => this.#become("idle"));
  }

  #become(activity) {
    if (this.#left.aborted) return;
    this.#activity = activity;
    clearTimeout(this.#timer);
    this.#show(activity);
  }
}

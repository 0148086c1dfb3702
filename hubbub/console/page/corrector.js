// Hearing a turn and saying what its words were: by confirming them, through the cloud, or by typing.

import { get, turnPath } from "./api.js";
import { Cloud } from "./cloud.js";
import { element } from "./elements.js";
import { count, percent } from "./format.js";
import { STEPS, button, focusBeside, key, tag } from "./parts.js";
import { Player } from "./player.js";
import { Sentence } from "./sentence.js";

// The one place to open in a turn that has no words.
const NO_WORDS = { word: "", start: 0, end: Infinity };

export class Corrector {
  #turn; #words; #sentence; #player; #lattice; #save; #goOn;
  // The open stretch: its `first` and `last` word, and its `cloud`.
  #open;
  #tray = element("div", "tray");
  #actions = element("div", "actions");
  element = element("section", "panel corrector");

  constructor(id, turn, save, goOn) {
    [this.#save, this.#goOn] = [save, goOn];
    this.#player = new Player(id, turn.number);
    this.#lattice = get(`${turnPath(id, turn.number)}/cloud`);
    this.#tray.onkeydown = (event) => this.#open && this.#pressInCloud(event);
    this.show(turn);
  }

  show(turn) {
    const at = this.#open?.first;
    this.#turn = turn;
    this.#words = turn.said.length ? turn.said : [NO_WORDS];
    this.#sentence = new Sentence(this.#words, (...ends) => this.#pullApart(...ends), (word) => this.#widenTo(word));
    const isReviewed = turn.transcript !== null;
    const verdict = tag(turn.wrong_words ? count(turn.wrong_words, "word error") : "Heard right", turn.wrong_words ? "warn" : "good");
    const title = element("h3", "", isReviewed ? "Transcript" : "Heard", turn.confidence === null ? "" : ` · confidence ${percent(turn.confidence)}`);
    const heard = turn.wrong_words ? element("p", "heard faint", `Heard as: ${turn.text || "no words"}`) : "";
    this.#actions.replaceChildren(
      button("main confirm", () => this.press("c"), isReviewed ? "Next " : "These words are right ", key("C")),
      button("type", () => this.press("e"), "Type ", key("E")),
      isReviewed ? button("undo", () => this.press("u"), "Take back ", key("U")) : "",
      element("span", "faint hint", "Click a wrong word, or drag across several"),
    );
    const header = element("header", "", title, isReviewed ? verdict : "");
    this.element.replaceChildren(header, this.#player.element, this.#sentence.element, heard, this.#tray, this.#actions);
    this.#close();
    if (at !== undefined) this.#sentence.focus(at);
  }

  async press(name) {
    if (name === "p") this.#player.toggle();
    else if (name === "e") this.#type();
    else if (name === "u") await this.#save(null);
    else if (STEPS[name]) this.#sentence.focus(STEPS[name] > 0 ? 0 : -1);
    else if (name === "c" && !this.#actions.hidden) {
      if (this.#turn.transcript === null) await this.#save(this.#turn.text);
      if (this.element.isConnected) this.#goOn();
    }
  }

  leave() {
    this.#player.stop();
  }

  #close() {
    this.#open = undefined;
    this.#sentence.showOpen();
    this.#player.light();
    this.#tray.replaceChildren();
    this.#actions.hidden = false;
  }

  #cancel() {
    const at = this.#open?.first ?? 0;
    this.#close();
    this.#sentence.focus(at);
  }

  async #pullApart(first, last) {
    const { words: lattice } = await this.#lattice;
    const places = this.#words.slice(first, last + 1);
    const [before, after] = [this.#words[first - 1], this.#words[last + 1]];
    // With the pauses on each side, where a word may have been missed.
    const stretch = { start: Math.min(before?.end ?? 0, places[0].start), end: Math.max(after?.start ?? Infinity, places.at(-1).end) };
    const use = button("main use", () => this.#replace(cloud.words));
    const describe = () => {
      use.disabled = !cloud.words.length;
      use.replaceChildren(use.disabled ? "Pick the right words " : `Put in “${cloud.words.join(" ")}” `, key("Enter"));
    };
    const cloud = new Cloud(lattice, places, stretch, describe);
    const widen = (to, sign, ariaLabel) => Object.assign(button("widen", () => this.#widenTo(to), sign), { ariaLabel, title: ariaLabel, disabled: !this.#words[to] });
    this.#tray.replaceChildren(
      element("div", "opened", widen(first - 1, "‹", "Take in the word before"), cloud.element, widen(last + 1, "›", "Take in the word after")),
      element(
        "div",
        "actions",
        use,
        button("remove", () => this.#replace([]), "Remove ", key("Del")),
        button("type", () => this.#type(), "Type ", key("E")),
        button("quiet", () => this.#cancel(), "Close ", key("Esc")),
      ),
    );
    describe();
    this.#open = { first, last, cloud };
    this.#actions.hidden = true;
    this.#sentence.showOpen(first, last);
    this.#player.light({ start: places[0].start, end: places.at(-1).end });
    this.#tray.querySelector(".remove").focus({ preventScroll: true });
    cloud.focus();
    this.#tray.scrollIntoView({ block: "nearest" });
  }

  #widenTo(word) {
    const { first = word, last = word } = this.#open ?? {};
    if (this.#words[word]) this.#pullApart(Math.min(first, word), Math.max(last, word));
  }

  #pressInCloud(event) {
    const { first, last, cloud } = this.#open;
    const step = STEPS[event.key];
    if (step && event.shiftKey) this.#widenTo(step < 0 ? first - 1 : last + 1);
    else if (step) focusBeside(cloud.element.querySelectorAll("button"), step);
    else if (event.key === "Escape") this.#cancel();
    else if (event.key === "Delete" || event.key === "Backspace") this.#replace([]);
    else if (event.key === "Enter" && cloud.element.contains(event.target)) this.#replace(cloud.words.length ? cloud.words : [event.target.textContent]);
    else return;
    event.preventDefault();
  }

  #texts(from, to) {
    return this.#words.slice(from, to).map(({ word }) => word);
  }

  #replace(words) {
    const { first, last } = this.#open;
    return this.#save([...this.#texts(0, first), ...words, ...this.#texts(last + 1)].join(" ").trim());
  }

  // What was open is selected, so that typing replaces it.
  #type() {
    const { first = 0, last = this.#words.length } = this.#open ?? {};
    const field = Object.assign(element("input"), { value: this.#texts().join(" "), ariaLabel: "Transcript", autocapitalize: "off" });
    const form = element("form", "actions typing", field, element("button", "main", "Save ", key("Enter")), button("quiet", () => this.#cancel(), "Close ", key("Esc")));
    form.addEventListener("keydown", (event) => event.key === "Escape" && this.#cancel());
    form.onsubmit = (event) => {
      event.preventDefault();
      this.#save(field.value);
    };
    this.#close();
    this.#actions.hidden = true;
    this.#tray.append(form);
    field.focus();
    field.setSelectionRange(this.#texts(0, first).join(" ").length + Math.sign(first), this.#texts(0, last + 1).join(" ").length);
  }
}

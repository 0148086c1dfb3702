// Hearing a turn and saying what its words were: by confirming them, through the cloud, or by typing.

import { ChangedMeanwhile, Refused, get, turnPath } from "./api.js";
import { Cloud } from "./cloud.js";
import { draftOf, dropDraft, keepDraft } from "./drafts.js";
import { element } from "./elements.js";
import { count, percent } from "./format.js";
import { STEPS, button, focusBeside, key, notify, tag } from "./parts.js";
import { Player } from "./player.js";
import { Sentence } from "./sentence.js";

// The one place to open in a turn that has no words.
const NO_WORDS = { word: "", start: 0, end: Infinity };

export class Corrector {
  #turn; #words; #sentence; #player; #lattice; #send; #goOn; #path;
  // The field that is being typed in, and the transcript that was last taken back.
  #field; #takenBack;
  #isSaving = false;
  // The open stretch: its `first` and `last` word, and its `cloud`.
  #open;
  #tray = element("div", "tray");
  #actions = element("div", "actions");
  #trouble = Object.assign(element("p", "trouble bad"), { role: "alert" });
  element = element("section", "panel corrector");

  // `send` is given a text, and the transcript that it is meant to replace.
  constructor(id, turn, send, goOn) {
    [this.#send, this.#goOn] = [send, goOn];
    this.#path = this.element.dataset.path = turnPath(id, turn.number);
    this.#player = new Player(id, turn.number);
    this.#lattice = get(`${this.#path}/cloud`);
    // Listening again leaves the caret where it is.
    this.#player.element.onmousedown = (event) => this.#field && event.preventDefault();
    this.#tray.onkeydown = (event) => this.#open && this.#pressInCloud(event);
    this.show(turn);
  }

  show(turn) {
    const at = this.#open?.first ?? (this.element.contains(document.activeElement) ? 0 : undefined);
    this.#turn = turn;
    this.#words = turn.said.length ? turn.said : [NO_WORDS];
    this.#sentence = new Sentence(this.#words, (...ends) => this.#pullApart(...ends), (word) => this.#widenTo(word));
    const isReviewed = turn.transcript !== null;
    const verdict = tag(turn.wrong_words ? count(turn.wrong_words, "word error") : "Heard right", turn.wrong_words ? "warn" : "good");
    const title = element("h2", "", isReviewed ? `Transcript${turn.transcribed_by ? ` by ${turn.transcribed_by}` : ""}` : "Heard", turn.confidence === null ? "" : ` · confidence ${percent(turn.confidence)}`);
    const heard = turn.wrong_words ? element("p", "heard faint", `Heard as: ${turn.text || "no words"}`) : "";
    this.#actions.replaceChildren(
      button("main confirm", () => this.press("c"), isReviewed ? "Next " : "These words are right ", key("C")),
      button("type", () => this.press("e"), "Type ", key("E")),
      isReviewed ? button("undo", () => this.press("u"), "Take back ", key("U")) : "",
      !isReviewed && this.#takenBack !== undefined ? button("undo", () => this.press("u"), "Put it back ", key("U")) : "",
      element("span", "faint hint", "Click a wrong word, or drag across several"),
    );
    const header = element("header", "", title, isReviewed ? verdict : "");
    this.element.replaceChildren(header, this.#player.element, this.#sentence.element, heard, this.#tray, this.#trouble, this.#actions);
    this.#close();
    if (draftOf(this.#path)) this.#type();
    else if (at !== undefined) this.#sentence.focus(at);
  }

  // Gives the focus back to a transcript that is being typed, and tells whether there is one.
  resumeTyping() {
    this.#field?.focus();
    return Boolean(this.#field);
  }

  async press(name) {
    if (name === "p") return this.#player.toggle();
    if (this.#isSaving) return;
    if (name === "e") this.#type();
    else if (name === "u") await this.#takeOrPutBack();
    else if (STEPS[name]) this.#sentence.focus(STEPS[name] > 0 ? 0 : -1);
    else if (name === "c" && !this.#actions.hidden) {
      const isKept = this.#turn.transcript !== null || (await this.#save(this.#turn.text, null));
      if (isKept && this.element.isConnected) this.#goOn();
    }
  }

  async #takeOrPutBack() {
    const { transcript } = this.#turn;
    if (transcript !== null) {
      this.#takenBack = transcript;
      await this.#save(null, transcript);
    } else if (this.#takenBack !== undefined) await this.#correct(this.#takenBack);
  }

  // The reviewer's own words are a draft until the server has them.
  #correct(text) {
    return this.#save(text, this.#draft(text).was);
  }

  #draft(text) {
    return keepDraft(this.#path, { was: this.#turn.transcript, ...draftOf(this.#path), text });
  }

  // Tells whether it was kept.
  async #save(text, was) {
    if (this.#isSaving) return false;
    this.#isSaving = true;
    this.#trouble.textContent = "";
    try {
      await this.#send(text, was);
      return true;
    } catch (error) {
      if (error instanceof Refused) throw error;
      this.#explain(error);
      return false;
    } finally {
      this.#isSaving = false;
    }
  }

  #explain(error) {
    if (!this.element.isConnected) return notify(`Turn ${this.#turn.number} is not saved. ${error.message}`, true);
    const hasDraft = Boolean(draftOf(this.#path));
    const advice = error instanceof ChangedMeanwhile ? "Save again to replace that, or discard your words." : "Your words are kept here.";
    this.#trouble.textContent = `Not saved. ${error.message} ${hasDraft ? advice : ""}`;
    if (hasDraft && !this.#field) this.#type();
  }

  leave() {
    this.#player.stop();
  }

  #close() {
    this.#open = this.#field = undefined;
    this.#sentence.showOpen();
    this.#player.light();
    this.#tray.replaceChildren();
    this.#actions.hidden = false;
  }

  #cancel() {
    const at = this.#open?.first ?? 0;
    dropDraft(this.#path);
    this.#trouble.textContent = "";
    this.#close();
    this.#sentence.focus(at);
  }

  async #pullApart(first, last) {
    const { words: lattice } = await this.#lattice;
    if (this.resumeTyping() || this.#isSaving) return;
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
    return this.#correct([...this.#texts(0, first), ...words, ...this.#texts(last + 1)].join(" ").trim());
  }

  // What was open is selected, so that typing replaces it.
  #type() {
    const { first = 0, last = this.#words.length } = this.#open ?? {};
    const draft = draftOf(this.#path);
    const field = Object.assign(element("input"), { value: draft?.text ?? this.#texts().join(" "), ariaLabel: "Transcript", autocapitalize: "off" });
    const form = element("form", "actions typing", field, element("button", "main", "Save ", key("Enter")), button("quiet", () => this.#cancel(), "Discard ", key("Esc")));
    form.addEventListener("keydown", (event) => event.key === "Escape" && !event.isComposing && this.#cancel());
    field.oninput = () => this.#draft(field.value);
    form.onsubmit = (event) => {
      event.preventDefault();
      this.#correct(field.value);
    };
    this.#close();
    this.#field = field;
    this.#actions.hidden = true;
    this.#tray.append(form);
    field.focus();
    if (!draft) field.setSelectionRange(this.#texts(0, first).join(" ").length + Math.sign(first), this.#texts(0, last + 1).join(" ").length);
  }
}

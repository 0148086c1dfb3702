// What the page shows of a call.

import { field, makeCards } from "./cards.js";
import { byId, element, spellName } from "./elements.js";
import { RouteMap } from "./map.js";

const MAX_BUBBLES = 400;
const PHASES = { asking: "Waiting for the microphone…", connecting: "Calling…", ended: "Call ended" };

export class View {
  #phase = "idle";
  #microphoneOn = false;
  #isStalled = false;
  #keys = "";
  #state = {};
  #results = "[]";
  #map = new RouteMap();

  constructor() {
    // The keypad, the cards and a phone's keyboard all take room from the transcript.
    new ResizeObserver(scrollToEnd).observe(byId("scroller"));
  }

  begin() {
    byId("welcome").hidden = true;
    this.#isStalled = false;
    this.#fileLastCall();
    this.notify("");
    this.#showSlots({}, {}, null);
    this.#showResults([], []);
    this.showPhase("connecting");
  }

  end(trouble, unanswered) {
    this.#clearCaption();
    this.showPhase("ended");
    const messages = trouble ? [trouble] : [];
    if (unanswered.length) {
      byId("text").value = [...unanswered, byId("text").value].join(" ").trim();
      messages.push("What you typed got no answer, and is back in the box.");
    }
    if (messages.length) this.offerAnother(messages.join(" "));
  }

  notify(message) {
    byId("notice").textContent = message;
    byId("again").hidden = true;
  }

  offerAnother(message) {
    this.notify(message);
    byId("again").hidden = false;
  }

  showPhase(phase) {
    document.body.dataset.phase = this.#phase = phase;
    const live = this.#microphoneOn ? "Listening" : "Microphone off";
    byId("status").textContent = PHASES[phase] ?? (this.#isStalled ? "Waiting for the server…" : live);
    byId("call").textContent = phase === "ended" ? "Call" : "Hang up";
    byId("mute").textContent = this.#microphoneOn ? "Mute" : "Unmute";
    if (phase !== "live" && document.activeElement === byId("mute")) byId("call").focus();
    byId("mute").hidden = phase !== "live";
  }

  showStalled(isStalled) {
    // A screen reader would say the same status again.
    if (isStalled === this.#isStalled) return;
    this.#isStalled = isStalled;
    this.showPhase(this.#phase);
  }

  showMicrophone(isOn) {
    this.#microphoneOn = isOn;
    if (isOn) this.notify("");
    this.showLevel(0);
    this.showPhase(this.#phase);
  }

  showLevel(peak) {
    byId("status").style.setProperty("--level", Math.sqrt(peak).toFixed(1));
  }

  showCaption(text) {
    byId("caption").textContent = text;
    scrollToEnd();
  }

  showKey(key) {
    this.showCaption((this.#keys += key));
  }

  showTurn({ heard, say, state, labels, asks, results, cards, patient }) {
    this.#clearCaption();
    if (heard) addBubble("caller", "You: ", heard);
    if (say) addBubble("system", "Hubbub: ", say);
    this.#showSlots(state ?? {}, labels ?? {}, asks);
    // Steps that are being followed stay up through a turn that has no rows.
    if (results?.length || !patient) this.#showResults(results ?? [], cards ?? []);
    scrollToEnd();
  }

  // The last call's words stay in the transcript, and what it found folds away under them.
  #fileLastCall() {
    const transcript = byId("transcript");
    if (!transcript.lastChild?.matches(".bubble")) return;
    const found = [byId("slots"), byId("cards")].filter((list) => list.hasChildNodes());
    const kept = found.map((list) => element(list.localName, list.className, ...list.children));
    if (kept.length) transcript.append(element("details", "past", element("summary", "", "Details of that call"), ...kept));
    transcript.append(element("p", "divider", "New call"));
    scrollToEnd();
  }

  #clearCaption() {
    this.showCaption((this.#keys = ""));
  }

  #showSlots(state, labels, asks) {
    const slots = Object.entries(state).map(([name, value]) => {
      const isFresh = JSON.stringify(value) !== JSON.stringify(this.#state[name]);
      return field(spellName(name), labels[name] ?? value, isFresh ? "fresh" : "");
    });
    if (asks && !Object.hasOwn(state, asks)) slots.push(field(spellName(asks), "…", "asked"));
    this.#state = state;
    byId("slots").replaceChildren(...slots);
    byId("no-slots").hidden = slots.length > 0;
  }

  #showResults(rows, layouts) {
    const results = JSON.stringify(rows);
    // The same rows again leave opened cards and the focus alone.
    if (results === this.#results) return;
    this.#results = results;
    byId("cards").replaceChildren(...makeCards(rows, layouts));
    byId("results").hidden = rows.length === 0;
    this.#map.show(rows);
    for (const id of ["findings", "results", "cards"]) byId(id).scrollTo(0, 0);
  }
}

function addBubble(side, speaker, text) {
  const transcript = byId("transcript");
  transcript.append(element("p", `bubble ${side}`, element("span", "unseen", speaker), element("span", "words", text)));
  if (transcript.childElementCount > MAX_BUBBLES) transcript.firstChild.remove();
}

function scrollToEnd() {
  byId("scroller").scrollTop = byId("scroller").scrollHeight;
}

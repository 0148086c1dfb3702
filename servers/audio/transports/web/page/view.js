// What the page shows of a call.

import { makeCards } from "./cards.js";
import { byId, element, field } from "./elements.js";
import { RouteMap } from "./map.js";

const MAX_BUBBLES = 400;
const PHASES = { asking: "Waiting for the microphone…", connecting: "Calling…", ended: "Call ended" };

export class View {
  #phase = "idle";
  #microphoneOn = false;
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
    byId("transcript").replaceChildren();
    this.notify("");
    this.#showSlots({}, null);
    this.#showResults([]);
    this.showPhase("connecting");
  }

  end(trouble) {
    this.#clearCaption();
    this.showPhase("ended");
    if (trouble) this.notify(trouble);
  }

  notify(message) {
    byId("notice").textContent = message;
  }

  showPhase(phase) {
    document.body.dataset.phase = this.#phase = phase;
    const live = this.#microphoneOn ? "Listening" : "Microphone off";
    byId("status").textContent = PHASES[phase] ?? live;
    byId("call").textContent = phase === "ended" ? "Call" : "Hang up";
    byId("mute").textContent = this.#microphoneOn ? "Mute" : "Unmute";
    if (phase !== "live" && document.activeElement === byId("mute")) byId("call").focus();
    byId("mute").hidden = phase !== "live";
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

  showTurn({ heard, say, state, asks, results, patient }) {
    this.#clearCaption();
    if (heard) addBubble("caller", "You: ", heard);
    if (say) addBubble("system", "Hubbub: ", say);
    this.#showSlots(state ?? {}, asks);
    // Steps that are being followed stay up through a turn that has no rows.
    if (results?.length || !patient) this.#showResults(results ?? []);
    scrollToEnd();
  }

  #clearCaption() {
    this.showCaption((this.#keys = ""));
  }

  #showSlots(state, asks) {
    const slots = Object.entries(state).map(([name, value]) =>
      field(name, value, JSON.stringify(value) === JSON.stringify(this.#state[name]) ? "" : "fresh"),
    );
    if (asks && !Object.hasOwn(state, asks)) slots.push(field(asks, "…", "asked"));
    this.#state = state;
    byId("slots").replaceChildren(...slots);
    byId("no-slots").hidden = slots.length > 0;
  }

  #showResults(rows) {
    const results = JSON.stringify(rows);
    // The same rows again leave opened cards and the focus alone.
    if (results === this.#results) return;
    this.#results = results;
    byId("cards").replaceChildren(...makeCards(rows));
    byId("results").hidden = rows.length === 0;
    this.#map.show(rows);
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

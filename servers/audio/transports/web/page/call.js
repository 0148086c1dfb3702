// One call: its socket and its sound. The protocol is in docs/reference/browser.md.

import { RATE } from "./blocks.js";
import { Sound } from "./sound.js";

// Half a second. Sound that has waited longer is better lost than late.
const MAX_UNSENT_BYTES = RATE;
const CONNECT_MILLISECONDS = 10000;
const LOST = "The connection was lost. Press Call to start again.";

export class Call {
  #view;
  #sound;
  #socket;
  #held = [];
  #greeted = false;
  #finishing = false;
  #microphoneOn = false;
  ended = false;

  constructor(view) {
    this.#view = view;
    view.begin();
    this.#sound = new Sound({
      block: (samples) => this.#sendSound(samples),
      microphone: (isOn) => {
        this.#microphoneOn = isOn;
        view.showMicrophone(isOn);
      },
      trouble: (message) => this.ended || view.notify(message),
    });
  }

  // Waits for the microphone, or the greeting would play behind the browser's question.
  async dial() {
    this.#view.showPhase("asking");
    await this.#sound.unmute();
    await this.#connect();
  }

  type(text) {
    // Whoever types has read that they can, and a small screen needs the room.
    this.#view.notify("");
    this.#view.showCaption(text);
    this.#send({ type: "text", text });
  }

  press(key) {
    this.#view.showKey(key);
    this.#send({ type: "key", key });
  }

  toggleMute() {
    if (this.#microphoneOn) this.#sound.mute();
    else this.#sound.unmute();
  }

  hangUp(trouble) {
    if (this.ended) return;
    this.ended = true;
    this.#socket?.close(1000);
    this.#sound.close();
    this.#view.end(trouble);
  }

  async #connect() {
    await this.#sound.opened;
    if (this.#socket || this.ended) return;
    this.#view.showPhase("connecting");
    const address = new URL(`call${location.search}`, location.href);
    address.protocol = address.protocol.replace("http", "ws");
    const socket = (this.#socket = new WebSocket(address));
    const timer = setTimeout(() => socket.close(), CONNECT_MILLISECONDS);
    let opened = false;
    socket.binaryType = "arraybuffer";
    socket.onopen = () => {
      opened = true;
      clearTimeout(timer);
      socket.send(JSON.stringify({ type: "start", rate: RATE }));
    };
    socket.onmessage = ({ data }) => {
      if (typeof data === "string") this.#receive(JSON.parse(data));
      else this.#sound.play(data);
    };
    socket.onclose = async (event) => {
      if (!this.ended && !this.#finishing) this.hangUp(opened ? explainClose(event) : await explainFailure());
    };
  }

  #receive(event) {
    switch (event.type) {
      case "started":
        return this.#view.showPhase("live");
      case "caption":
        return this.#view.showCaption(event.text);
      case "interrupted":
        return this.#sound.clear();
      case "turn":
        this.#view.showTurn(event);
        this.#greeted = true;
        return this.#held.splice(0).forEach((message) => this.#send(message));
      case "finished":
        this.#finishing = true;
        return this.#sound.playOut().then(() => this.hangUp());
    }
  }

  #send(message) {
    if (!this.#greeted) {
      this.#held.push(message);
      this.#connect();
    } else if (this.#socket.readyState === WebSocket.OPEN) {
      this.#socket.send(JSON.stringify(message));
    }
  }

  #sendSound(samples) {
    this.#view.showLevel(samples.reduce((peak, sample) => Math.max(peak, sample), 0) / 32768);
    const socket = this.#socket;
    if (socket?.readyState === WebSocket.OPEN && socket.bufferedAmount < MAX_UNSENT_BYTES) socket.send(samples);
  }
}

function explainClose({ code, reason }) {
  if (code === 1013) return "All lines are busy. Please try again in a moment.";
  return reason ? `The call was ended: ${reason}.` : LOST;
}

// Browsers hide why a WebSocket did not open, so ask whether the server is there at all.
async function explainFailure() {
  try {
    const { status } = await fetch(location.href, { signal: AbortSignal.timeout(3000) });
    if (status < 500) return "The server refused the call. Check the address and its token.";
  } catch {
    // The same as a proxy's 502.
  }
  return "The server cannot be reached.";
}

// One connection to the server, with its sound. The protocol is in docs/reference/browser.md and docs/reference/pages.md.

import { RATE } from "./blocks.js";
import { Sound } from "./sound.js";

// Ten seconds. A reading with a hole in it would be judged unfairly, so late sound is better than none.
const MAX_UNSENT_BYTES = 20 * RATE;

export class Line {
  #socket;
  #held = [];
  sound;
  microphoneOn = false;
  // Whether the server's sound is played.
  audible = true;

  // `listener` has `event(message)`, `closed(trouble)` and `trouble(message)`. Its `block(buffer)` is shown what is played.
  constructor(start, listener) {
    const address = new URL(`call${location.search}`, location.href);
    address.protocol = address.protocol.replace("http", "ws");
    const socket = (this.#socket = new WebSocket(address));
    this.sound = new Sound({
      block: (samples) => this.#sendSound(samples),
      microphone: (isOn) => {
        this.microphoneOn = isOn;
        document.body.classList.toggle("listening", isOn);
      },
      trouble: listener.trouble,
    });
    socket.binaryType = "arraybuffer";
    socket.onopen = () => [{ type: "start", rate: RATE, ...start }, ...this.#held].forEach((one) => this.send(one));
    socket.onmessage = ({ data }) => {
      if (typeof data === "string") return listener.event(JSON.parse(data));
      if (!this.audible) return;
      listener.block(data);
      this.sound.play(data);
    };
    socket.onclose = ({ code }) => {
      this.close();
      const isBusy = code === 1013;
      listener.closed(isBusy ? "Too many readers are here. Try again soon." : "The connection was lost. Try again.");
    };
  }

  send(message) {
    if (this.#socket.readyState === WebSocket.CONNECTING) this.#held.push(message);
    else if (this.#socket.readyState === WebSocket.OPEN) this.#socket.send(JSON.stringify(message));
  }

  close() {
    if (!this.#socket.onclose) return;
    this.#socket.onclose = this.#socket.onmessage = null;
    this.#socket.close(1000);
    this.sound.close();
  }

  #sendSound(samples) {
    const peak = samples.reduce((most, sample) => Math.max(most, sample), 0) / 32768;
    document.body.style.setProperty("--level", Math.sqrt(peak).toFixed(1));
    const socket = this.#socket;
    if (socket.readyState === WebSocket.OPEN && socket.bufferedAmount < MAX_UNSENT_BYTES) socket.send(samples);
  }
}

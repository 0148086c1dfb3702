// One call: its socket and its sound. The protocol is in docs/reference/browser.md.

import { RATE } from "./blocks.js";
import { Sound } from "./sound.js";

// Half a second. Sound that has waited longer is better lost than late.
const MAX_UNSENT_BYTES = RATE;
const WARN_SECONDS = 3;
// The server sends sound all the time, even in silence, so any pause in it is trouble.
const MOST_QUIET_SECONDS = 10;
// Longer than the server itself waits for an action.
const MOST_REPLY_SECONDS = 45;

export class Call {
  #view;
  #sound;
  #socket;
  #held = [];
  #unanswered = [];
  #watch;
  #quietSeconds = 0;
  #replySeconds = 0;
  #awaitsReply = true;
  #greeted = false;
  #saidGoodbye = false;
  #finishing = false;
  #microphoneOn = false;
  wasSpoken = false;
  ended = false;

  constructor(view) {
    this.#view = view;
    view.begin();
    this.#sound = new Sound({
      block: (samples) => this.#sendSound(samples),
      microphone: (isOn) => {
        this.#microphoneOn = isOn;
        if (!this.ended) this.wasSpoken = isOn;
        view.showMicrophone(isOn);
      },
      trouble: (message) => this.ended || view.notify(message),
    });
  }

  get isOpen() {
    return !this.ended && !this.#saidGoodbye;
  }

  // Waits for the microphone, or the greeting would play behind the browser's question.
  async dial() {
    this.#view.showPhase("asking");
    await this.#sound.unmute();
    await this.connect();
  }

  type(text) {
    // Whoever types has read that they can, and a small screen needs the room.
    this.#view.notify("");
    this.#view.showCaption(text);
    // The server takes no turn for mere punctuation.
    if (/[\p{L}\p{N}]/u.test(text)) {
      this.#unanswered.push(text);
      this.#awaitsReply = true;
    }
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
    clearInterval(this.#watch);
    this.#socket?.close(1000);
    this.#sound.close();
    this.#view.end(trouble, this.#unanswered);
  }

  async connect() {
    await this.#sound.opened;
    if (this.#socket || this.ended) return;
    this.#view.showPhase("connecting");
    const address = new URL(`call${location.search}`, location.href);
    address.protocol = address.protocol.replace("http", "ws");
    const socket = (this.#socket = new WebSocket(address));
    // Seconds are counted, not read off the clock, so that the page's own sleep is not blamed on the server.
    this.#watch = setInterval(() => this.#countSecond(), 1000);
    let opened = false;
    socket.binaryType = "arraybuffer";
    socket.onopen = () => {
      opened = true;
      socket.send(JSON.stringify({ type: "start", rate: RATE }));
    };
    socket.onmessage = ({ data }) => {
      this.#quietSeconds = 0;
      if (typeof data === "string") this.#receive(JSON.parse(data));
      else this.#sound.play(data);
    };
    socket.onclose = async (event) => {
      clearInterval(this.#watch);
      if (!this.ended && !this.#finishing) this.hangUp(opened ? explainClose(event) : await explainFailure());
    };
  }

  #countSecond() {
    this.#quietSeconds += 1;
    if (this.#awaitsReply) this.#replySeconds += 1;
    this.#view.showStalled(Math.max(this.#quietSeconds, this.#replySeconds) >= WARN_SECONDS);
    if (this.#quietSeconds >= MOST_QUIET_SECONDS || this.#replySeconds >= MOST_REPLY_SECONDS) {
      this.hangUp("The server is not answering.");
    }
  }

  #receive(event) {
    switch (event.type) {
      case "started":
        return this.#view.showPhase("live");
      case "caption":
        return this.#view.showCaption(event.written?.text ?? event.text);
      case "interrupted":
        return this.#sound.clear();
      case "turn":
        return this.#takeTurn(event);
      case "finished":
        this.#finishing = this.#saidGoodbye = true;
        clearInterval(this.#watch);
        return this.#sound.playOut().then(() => this.hangUp());
    }
  }

  #takeTurn(turn) {
    const answered = this.#unanswered.splice(0, this.#unanswered.indexOf(turn.heard) + 1);
    // What was typed is shown as it was typed.
    this.#view.showTurn({ ...turn, ...turn.written, ...(answered.length && { heard: turn.heard }) });
    this.#view.showStalled(false);
    this.#replySeconds = 0;
    // The greeting answers nothing that was typed before it.
    this.#awaitsReply = !this.#greeted && this.#unanswered.length > 0;
    this.#greeted = true;
    this.#saidGoodbye = turn.done;
    for (const message of this.#held.splice(0)) this.#send(message);
  }

  #send(message) {
    if (!this.#greeted) {
      this.#held.push(message);
      this.connect();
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
  return reason ? `The call was ended: ${reason}.` : "The connection was lost.";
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

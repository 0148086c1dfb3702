// The microphone and loudspeaker for one call. The call goes on without either.

const MICROPHONE = { channelCount: 1, echoCancellation: true, noiseSuppression: false, autoGainControl: true };
const PLAY_OUT_MILLISECONDS = 2000;
const DEVICE_MILLISECONDS = 100;
const MICROPHONE_TROUBLES = {
  NotAllowedError: "The microphone is not allowed for this page.",
  NotFoundError: "No microphone was found.",
};

export class Sound {
  #listener;
  #context;
  #node;
  #opening;
  #stream;
  #source;
  #wanted = false;
  #onFinished;

  // Must be made during a click or key press, or the browser keeps it silent.
  // `listener` has `block(samples)`, `microphone(isOn)` and `trouble(message)`.
  constructor(listener) {
    this.#listener = listener;
    this.#opening = this.#open().catch(() => {
      const cause = isSecureContext ? "This browser cannot play or record the call." : "Sound needs an https:// address.";
      listener.trouble(`${cause} You can type instead.`);
    });
  }

  get opened() {
    return this.#opening;
  }

  async #open() {
    // At the device's own rate: some browsers refuse 16 kHz, or cannot connect a microphone to it.
    this.#context = new AudioContext({ latencyHint: "interactive" });
    this.#context.resume().catch(() => {});
    await this.#context.audioWorklet.addModule(new URL("worklet.js", import.meta.url));
    this.#node = new AudioWorkletNode(this.#context, "line", {
      channelCount: 1,
      channelCountMode: "explicit",
      outputChannelCount: [1],
    });
    this.#node.port.onmessage = ({ data }) => {
      if (data === "finished") this.#onFinished();
      else if (this.#stream) this.#listener.block(data);
    };
    this.#node.connect(this.#context.destination);
  }

  async unmute() {
    this.#wanted = true;
    await this.#opening;
    if (!this.#node || !this.#wanted) return;
    let stream;
    try {
      stream = await navigator.mediaDevices.getUserMedia({ audio: MICROPHONE });
    } catch (error) {
      const cause = MICROPHONE_TROUBLES[error.name] ?? "The microphone could not be opened.";
      if (this.#wanted) this.#listener.trouble(`${cause} You can type instead.`);
      return;
    }
    // The call may have ended while the browser was asking.
    if (!this.#wanted || this.#stream) return release(stream);
    this.#stream = stream;
    this.#source = this.#context.createMediaStreamSource(stream);
    this.#source.connect(this.#node);
    stream.getTracks()[0].onended = () => {
      this.mute();
      this.#listener.trouble("The microphone stopped. You can type instead.");
    };
    this.#listener.microphone(true);
  }

  // Gives the microphone up altogether, so that the browser's own indicator goes off.
  mute() {
    this.#wanted = false;
    if (!this.#stream) return;
    this.#source.disconnect();
    release(this.#stream);
    this.#stream = null;
    this.#listener.microphone(false);
  }

  play(buffer) {
    // A suspended context takes nothing from its queue.
    if (this.#context?.state === "running") this.#node?.port.postMessage(buffer, [buffer]);
  }

  clear() {
    this.#node?.port.postMessage("clear");
  }

  async playOut() {
    if (!this.#node) return;
    await new Promise((resolve) => {
      this.#onFinished = resolve;
      this.#node.port.postMessage("finish");
      setTimeout(resolve, PLAY_OUT_MILLISECONDS);
    });
    const stillInDevice = DEVICE_MILLISECONDS + 1000 * (this.#context.outputLatency ?? 0);
    await new Promise((resolve) => setTimeout(resolve, stillInDevice));
  }

  close() {
    this.mute();
    this.#context?.close();
  }
}

function release(stream) {
  for (const track of stream.getTracks()) track.stop();
}

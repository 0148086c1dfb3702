// Runs on the audio thread. One processor does both directions, so that they share a clock.

import { Capture, Playback } from "./blocks.js";

class LineProcessor extends AudioWorkletProcessor {
  #capture = new Capture(sampleRate, (block) => this.port.postMessage(block, [block.buffer]));
  #playback = new Playback(sampleRate);

  constructor() {
    super();
    this.port.onmessage = ({ data }) => {
      if (data === "clear") this.#playback.clear();
      else if (data === "finish") this.#playback.finish();
      else this.#playback.add(new Int16Array(data));
    };
  }

  process([[heard]], [[played]]) {
    if (heard) this.#capture.push(heard);
    this.#playback.fill(played);
    if (this.#playback.finished) this.port.postMessage("finished");
    return !this.#playback.finished;
  }
}

registerProcessor("line", LineProcessor);

// Between the device's sound, at its own rate, and the line's 20 ms blocks of 16-bit samples.

import { Resampler } from "./resampler.js";

export const RATE = 16000;
const BLOCK_SAMPLES = 320;
const START_BLOCKS = 3;
const SLACK_BLOCKS = 5;
const MAX_BLOCKS = 250;

export class Capture {
  #resampler;
  #send;
  #block = new Int16Array(BLOCK_SAMPLES);
  #filled = 0;

  constructor(deviceRate, send) {
    this.#resampler = new Resampler(deviceRate, RATE);
    this.#send = send;
  }

  push(samples) {
    this.#resampler.push(samples, this.#add);
  }

  #add = (sample) => {
    this.#block[this.#filled++] = Math.max(-32768, Math.min(32767, Math.round(sample * 32768)));
    if (this.#filled === BLOCK_SAMPLES) {
      this.#send(this.#block.slice());
      this.#filled = 0;
    }
  };
}

export class Playback {
  #resampler;
  #blocks = [];
  #ready = [];
  #running = false;
  #finishing = false;

  constructor(deviceRate) {
    this.#resampler = new Resampler(RATE, deviceRate);
  }

  get finished() {
    return this.#finishing && !this.#blocks.length && !this.#ready.length;
  }

  add(block) {
    // A backlog would delay every later reply, so it is worked off where nobody hears: in silence.
    if (this.#blocks.length >= SLACK_BLOCKS && block.every((sample) => sample === 0)) return;
    if (this.#blocks.push(block) > MAX_BLOCKS) this.#blocks.shift();
    if (this.#blocks.length >= START_BLOCKS) this.#running = true;
  }

  clear() {
    this.#blocks.length = this.#ready.length = 0;
    this.#running = false;
  }

  // No more is coming, so what is left plays however little it is.
  finish() {
    this.#finishing = this.#running = true;
  }

  fill(output) {
    const ready = this.#ready;
    while (this.#running && ready.length < output.length) {
      const block = this.#blocks.shift();
      if (block) this.#resampler.push(block, (sample) => ready.push(sample / 32768));
      else this.#running = false;
    }
    output.fill(0).set(ready.splice(0, output.length));
  }
}

// Changes the rate of a stream by windowed-sinc interpolation.

const ZERO_CROSSINGS = 24;
const PASSBAND = 0.94;
const PHASES = 128;

export class Resampler {
  #step;
  #reach;
  #kernels;
  #held = new Float32Array(4096);
  #count;
  #position;

  constructor(fromRate, toRate) {
    this.#step = fromRate / toRate;
    const cutoff = PASSBAND * Math.min(1, toRate / fromRate);
    const reach = Math.ceil(ZERO_CROSSINGS / cutoff);
    this.#kernels = Array.from({ length: PHASES + 1 }, (_, phase) =>
      Float32Array.from({ length: 2 * reach }, (_, tap) => {
        const angle = Math.PI * (tap - reach + 1 - phase / PHASES);
        const sinc = angle === 0 ? cutoff : Math.sin(cutoff * angle) / angle;
        return sinc * (0.5 + 0.5 * Math.cos(angle / reach));
      }),
    );
    this.#reach = this.#count = this.#position = reach;
  }

  // Takes up to 2,048 samples, and calls `emit` with each new one that they complete.
  push(samples, emit) {
    const held = this.#held;
    held.set(samples, this.#count);
    this.#count += samples.length;
    for (; this.#position + this.#reach < this.#count; this.#position += this.#step) {
      const whole = Math.floor(this.#position);
      const kernel = this.#kernels[Math.round((this.#position - whole) * PHASES)];
      const first = whole - this.#reach + 1;
      let sum = 0;
      for (let tap = 0; tap < kernel.length; tap++) sum += kernel[tap] * held[first + tap];
      emit(sum);
    }
    const spent = Math.floor(this.#position) - this.#reach;
    held.copyWithin(0, spent, this.#count);
    this.#count -= spent;
    this.#position -= spent;
  }
}

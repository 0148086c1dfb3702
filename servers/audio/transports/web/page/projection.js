// Mercator, north up: a view that fits some points into a width and height in pixels.

const EARTH_METRES = 6371000;
const LEAST_SPAN_METRES = 300;
const RADIANS = Math.PI / 180;

const flatten = ([lat, lon]) => [lon * RADIANS, -Math.asinh(Math.tan(lat * RADIANS))];
const unflatten = (x, y) => [Math.atan(Math.sinh(-y)) / RADIANS, x / RADIANS];

export class Projection {
  #centre;
  #scale;

  constructor(points, width, height, margin) {
    const flat = points.map(flatten);
    const [[left, right], [top, bottom]] = [0, 1].map((axis) =>
      flat.reduce(([low, high], at) => [Math.min(low, at[axis]), Math.max(high, at[axis])], [Infinity, -Infinity]),
    );
    this.#centre = [(left + right) / 2, (top + bottom) / 2];
    const metres = EARTH_METRES * Math.cos(unflatten(...this.#centre)[0] * RADIANS);
    const fit = (pixels, span) => Math.max(pixels - 2 * margin, 1) / Math.max(span, LEAST_SPAN_METRES / metres);
    this.#scale = Math.min(fit(width, right - left), fit(height, bottom - top));
    Object.assign(this, { width, height, metresPerPixel: metres / this.#scale });
  }

  toPixel(point) {
    const [x, y] = flatten(point);
    return [(x - this.#centre[0]) * this.#scale + this.width / 2, (y - this.#centre[1]) * this.#scale + this.height / 2];
  }

  get box() {
    const [x, y] = this.#centre;
    const [across, down] = [this.width / 2 / this.#scale, this.height / 2 / this.#scale];
    const [[south, west], [north, east]] = [unflatten(x - across, y + down), unflatten(x + across, y - down)];
    return { south, west: Math.max(west, -180), north, east: Math.min(east, 180) };
  }
}

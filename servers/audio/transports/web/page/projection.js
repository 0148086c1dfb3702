// Mercator, north up: a view that fits some points into a width and height in pixels, and can then be moved.

const EARTH_METRES = 6371000;
const LEAST_SPAN_METRES = 300;
const LEAST_METRES_PER_PIXEL = 0.25;
const MOST_ZOOM_OUT = 8;
// How far north and south a Mercator map goes, which makes it square.
const EDGE = Math.PI;
const RADIANS = Math.PI / 180;

const clamp = (value, least, most) => Math.min(Math.max(value, least), most);
const flatten = ([lat, lon]) => [lon * RADIANS, -Math.asinh(Math.tan(lat * RADIANS))];
const unflatten = (x, y) => [Math.atan(Math.sinh(-y)) / RADIANS, x / RADIANS];

export class Projection {
  #centre;
  #scale;
  #leastScale;
  isMoved = false;

  constructor(points, width, height, margin) {
    const flat = points.map(flatten);
    const [[left, right], [top, bottom]] = [0, 1].map((axis) =>
      flat.reduce(([low, high], at) => [Math.min(low, at[axis]), Math.max(high, at[axis])], [Infinity, -Infinity]),
    );
    this.#centre = [(left + right) / 2, (top + bottom) / 2];
    const fit = (pixels, span) => Math.max(pixels - 2 * margin, 1) / Math.max(span, LEAST_SPAN_METRES / this.#metres);
    this.#scale = Math.min(fit(width, right - left), fit(height, bottom - top));
    this.#leastScale = this.#scale / MOST_ZOOM_OUT;
    Object.assign(this, { width, height });
  }

  get #metres() {
    return EARTH_METRES * Math.cos(unflatten(...this.#centre)[0] * RADIANS);
  }

  get metresPerPixel() {
    return this.#metres / this.#scale;
  }

  // Drags the ground by so many pixels.
  pan(...pixels) {
    this.#centre = this.#centre.map((at, axis) => clamp(at - pixels[axis] / this.#scale, -EDGE, EDGE));
    this.isMoved = true;
  }

  // The ground that lies so many pixels from the centre stays where it is.
  zoom(factor, right = 0, down = 0) {
    this.pan(-right, -down);
    this.#scale = clamp(this.#scale * factor, this.#leastScale, this.#metres / LEAST_METRES_PER_PIXEL);
    this.pan(right, down);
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

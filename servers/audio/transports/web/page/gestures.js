// Moves a map by mouse, touch and keyboard.

export const ZOOM_STEP = 2;
const KEY_PIXELS = 60;
const WHEEL_PIXELS_PER_STEP = 200;
const LINE_PIXELS = 30;

// `map` has `pan(right, down)`, `zoom(factor, right, down)` and `fit()`. Places are in pixels from the centre.
export function followGestures(surface, map) {
  const pointers = new Map();
  const keys = {
    ArrowLeft: () => map.pan(KEY_PIXELS, 0),
    ArrowRight: () => map.pan(-KEY_PIXELS, 0),
    ArrowUp: () => map.pan(0, KEY_PIXELS),
    ArrowDown: () => map.pan(0, -KEY_PIXELS),
    "+": () => map.zoom(ZOOM_STEP),
    "=": () => map.zoom(ZOOM_STEP),
    "-": () => map.zoom(1 / ZOOM_STEP),
    Home: () => map.fit(),
  };

  function placeOf({ clientX, clientY }) {
    const { left, top, width, height } = surface.getBoundingClientRect();
    return [clientX - left - width / 2, clientY - top - height / 2];
  }

  // The middle of the first two fingers, and how far apart they are.
  function grip() {
    const [[x, y], [u, v] = [x, y]] = pointers.values();
    return { x: (x + u) / 2, y: (y + v) / 2, spread: Math.hypot(u - x, v - y) };
  }

  surface.onpointerdown = (event) => {
    if (event.button !== 0) return;
    surface.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, placeOf(event));
  };
  surface.onpointermove = (event) => {
    if (!pointers.has(event.pointerId)) return;
    const before = grip();
    pointers.set(event.pointerId, placeOf(event));
    const { x, y, spread } = grip();
    map.pan(x - before.x, y - before.y);
    if (spread && before.spread) map.zoom(spread / before.spread, x, y);
  };
  surface.onpointerup = surface.onpointercancel = ({ pointerId }) => pointers.delete(pointerId);

  // This also moves the map for someone who cannot drag.
  surface.ondblclick = (event) => {
    const [right, down] = placeOf(event);
    map.pan(-right, -down);
    map.zoom(ZOOM_STEP);
  };

  surface.onwheel = (event) => {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : LINE_PIXELS);
    map.zoom(ZOOM_STEP ** (-pixels / WHEEL_PIXELS_PER_STEP), ...placeOf(event));
  };

  surface.onkeydown = (event) => {
    if (!Object.hasOwn(keys, event.key) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    keys[event.key]();
  };
}

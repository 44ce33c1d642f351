// Elements and numbers. Text reaches the page only as text nodes and attribute values, and never as markup.

export const INK = "#1a1a1a";
export const LOUD = "#b2182b";
export const FACE = "system-ui, sans-serif";

/** A property that starts with `on` is a listener. Children that are null or false are left out. */
export function element(tag, properties = {}, ...children) {
  const node = document.createElement(tag);
  for (const [key, value] of Object.entries(properties)) {
    if (key.startsWith("on")) node.addEventListener(key.slice(2), value);
    else if (value !== false && value !== undefined) node.setAttribute(key, value);
  }
  node.append(...children.flat().filter((child) => child != null && child !== false));
  return node;
}

export function button(text, name, action) {
  return element("button", { type: "button", title: name, "aria-label": name, onclick: action }, text);
}

/** A cell as people read it. */
export function shown(value, isShare = false) {
  if (value == null) return "";
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (typeof value === "number") return isShare ? `${(100 * value).toFixed(1)}%` : number(value);
  if (Array.isArray(value)) return value.map((part) => shown(part)).join(" ");
  if (typeof value === "string") return value;
  return Object.entries(value)
    .map(([key, part]) => `${key}=${shown(part)}`)
    .join(" ");
}

export function number(value, digits = 10) {
  return String(Number.isInteger(value) ? value : Number(value.toPrecision(digits)));
}

/** The round step that is at least `least`. */
export function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((digit) => digit * power >= least);
}

export function multiples(step, low, high) {
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.max(0, Math.floor(high / step) - first + 1) }, (_, at) => (first + at) * step);
}

/** Clears a canvas, and gives a context that counts in the pixels of the page. */
export function cleared(canvas) {
  const [width, height, ratio] = [canvas.clientWidth, canvas.clientHeight, window.devicePixelRatio];
  [canvas.width, canvas.height] = [width * ratio, height * ratio];
  const context = canvas.getContext("2d");
  context.scale(ratio, ratio);
  return { context, width, height };
}

/** Runs `draw` when a canvas gets a size, and once in a frame in which the result is called. */
export function drawing(canvas, draw) {
  let isDue = false;
  const redraw = () => {
    if (isDue) return;
    isDue = true;
    requestAnimationFrame(() => {
      isDue = false;
      if (canvas.clientWidth > 0) draw(cleared(canvas));
    });
  };
  new ResizeObserver(redraw).observe(canvas);
  return redraw;
}

/** Shows some lines beside the pointer, within the `tip`'s parent. With none, it hides the tip. */
export function showTip(tip, lines, x, y) {
  tip.hidden = lines.length === 0;
  tip.replaceChildren(...lines.map((line) => element("div", {}, line)));
  const { clientWidth, clientHeight } = tip.parentNode;
  tip.style.left = `${Math.max(0, Math.min(x + 14, clientWidth - tip.offsetWidth))}px`;
  tip.style.top = `${y + 18 + tip.offsetHeight > clientHeight ? y - 10 - tip.offsetHeight : y + 18}px`;
}

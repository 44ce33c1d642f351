// A canvas that pans and zooms, and tells what is under the pointer.

import { button, drawing, element, INK, showTip } from "./dom.js";
import { fitted, Painter } from "./paint.js";
import { drawRulers } from "./rulers.js";
import { around, arrayBox, findAt, placeOf } from "./scene.js";

const MARGIN = 36;
/** A press of the pointer that moves over fewer pixels is a click, and no drag. */
const CLICK = 4;
const KEYS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

export class Viewer {
  /** `onClick` gets the name of the instance that is clicked on, or none. */
  constructor(onClick) {
    this.onClick = onClick;
    const name = "The floorplan. Drag or use the arrow keys to pan; scroll or use + and - to zoom";
    this.canvas = element("canvas", { tabindex: 0, role: "img", "aria-label": name });
    this.tip = element("div", { class: "tip", hidden: "" });
    this.place = element("span", { class: "place" });
    this.bar = element("span", { class: "scale" });
    const buttons = [
      button("+", "Zoom in", () => this.zoom(1.6)),
      button("−", "Zoom out", () => this.zoom(1 / 1.6)),
      button("Fit", "Show all", () => this.fit()),
    ];
    const view = element(
      "div",
      { class: "viewer" },
      this.canvas,
      this.tip,
      element("div", { class: "tools" }, buttons),
    );
    this.nodes = [view, element("div", { class: "status" }, this.bar, this.place)];
    this.redraw = drawing(this.canvas, (surface) => this.draw(surface));
    this.listen();
  }

  /** The view stays while the ground does. */
  show(state) {
    if (String(state.scene.ground) !== String(this.state?.scene.ground)) this.view = null;
    [this.state, this.hovered] = [state, []];
    this.tip.hidden = true;
    this.redraw();
  }

  whole() {
    const { scene, arrays } = this.state;
    const all = around([...scene.ground, ...arrays.map((array) => arrayBox(scene.poses[array[0]], array))]);
    return fitted(all, this.canvas.clientWidth, this.canvas.clientHeight, MARGIN);
  }

  fit() {
    this.view = null;
    this.redraw();
  }

  /** Goes near enough to see some boxes, with their surroundings. */
  visit(boxes) {
    const [whole, [left, bottom, right, top]] = [this.whole(), around(boxes)];
    const scale = Math.min(fitted(around(boxes), whole.width, whole.height, 0).scale / 5, 200 * whole.scale);
    const [x, y] = [(whole.width - (left + right) * scale) / 2, (whole.height + (bottom + top) * scale) / 2];
    this.view = scale > 1.5 * whole.scale ? { ...whole, scale, x, y } : null;
    this.redraw();
  }

  zoom(factor, x = this.canvas.clientWidth / 2, y = this.canvas.clientHeight / 2) {
    const whole = this.whole();
    const view = this.view ?? whole;
    const scale = Math.max(whole.scale / 4, Math.min(view.scale * factor, 4000 * whole.scale));
    const by = scale / view.scale;
    this.view = { ...view, scale, x: x + (view.x - x) * by, y: y + (view.y - y) * by };
    this.redraw();
  }

  pan(across, down) {
    const view = this.view ?? this.whole();
    this.view = { ...view, x: view.x + across, y: view.y + down };
    this.redraw();
  }

  listen() {
    const on = (name, listener) => this.canvas.addEventListener(name, listener, { passive: false });
    const pointers = new Map();
    let pressed = [0, 0];
    on("click", ({ offsetX: x, offsetY: y }) => {
      const isDrag = Math.hypot(x - pressed[0], y - pressed[1]) >= CLICK;
      if (!isDrag) this.onClick(findAt(this.state, ...this.pointAt(x, y)).name);
    });
    on("pointerdown", (event) => {
      pressed = [event.offsetX, event.offsetY];
      this.canvas.setPointerCapture(event.pointerId);
      pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
    });
    on("lostpointercapture", (event) => pointers.delete(event.pointerId));
    on("pointermove", ({ pointerId, offsetX: x, offsetY: y }) => {
      const last = pointers.get(pointerId);
      if (!last) return this.hover(x, y);
      const other = [...pointers.values()].find((own) => own !== last);
      const from = ([a, b]) => Math.hypot(a - other[0], b - other[1]) || 1;
      if (other) this.zoom(from([x, y]) / from(last), ...other);
      else this.pan(x - last[0], y - last[1]);
      pointers.set(pointerId, [x, y]);
      this.tip.hidden = true;
    });
    on("pointerleave", () => {
      [this.tip.hidden, this.place.textContent, this.hovered] = [true, "", []];
      this.redraw();
    });
    on("wheel", (event) => {
      event.preventDefault();
      this.zoom(Math.exp(-event.deltaY / (event.deltaMode ? 12 : 400)), event.offsetX, event.offsetY);
    });
    on("dblclick", (event) => this.zoom(2, event.offsetX, event.offsetY));
    on("keydown", (event) => {
      if (KEYS[event.key]) this.pan(...KEYS[event.key].map((way) => 60 * way));
      else if ("+=-".includes(event.key) && !event.ctrlKey) this.zoom(event.key === "-" ? 1 / 1.6 : 1.6);
      else return;
      event.preventDefault();
    });
  }

  /** The point of the scene at a pixel. */
  pointAt(x, y) {
    const view = this.view ?? this.whole();
    return [(x - view.x) / view.scale, (view.y - y) / view.scale];
  }

  hover(x, y) {
    const point = this.pointAt(x, y);
    const { lines, pieces } = findAt(this.state, ...point);
    lines.push(...(this.state.annotations?.describe(...point, (this.view ?? this.whole()).scale) ?? []));
    this.place.textContent = placeOf(this.state.scene, ...point);
    showTip(this.tip, lines, x, y);
    if (String(pieces) !== String(this.hovered)) this.redraw();
    this.hovered = pieces;
  }

  draw({ context, width, height }) {
    if (!this.state) return;
    const view = { ...(this.view ?? this.whole()), width, height };
    const painter = new Painter(context, view);
    painter.paint(this.state);
    painter.outline(this.hovered, INK, 2.5);
    const bar = drawRulers(context, this.state.scene, view);
    this.bar.textContent = bar.text;
    this.bar.style.setProperty("--length", `${bar.width}px`);
  }
}

// Draws a scene. A view has the pixels in a unit, the pixel of (0, 0), and the size of the canvas.

import { element, FACE, INK, LOUD } from "./dom.js";
import { around, arrayBox, border, holds, moved } from "./scene.js";

export const GROUND = "#eeeeee";
export const BARRED = "#999999";
/** The palette has so many colours. Those after them are hatched too, so that no eye has to tell shades apart. */
const PLAIN = 7;
const BADGES = 40;
const CAUTION = "#fbeccb";

export function fitted([left, bottom, right, top], width, height, margin) {
  const scale = Math.min((width - 2 * margin) / (right - left || 1), (height - 2 * margin) / (top - bottom || 1));
  return { scale, x: (width - (left + right) * scale) / 2, y: (height + (bottom + top) * scale) / 2, width, height };
}

const hatches = new Map();

export function fillOf(context, scene, index) {
  const [colour, way] = [scene.legend[index][1], Math.floor(index / PLAIN) % 5];
  if (way === 0) return colour;
  if (!hatches.has(colour + way)) {
    const own = element("canvas", { width: 8, height: 8 }).getContext("2d");
    own.fillStyle = colour;
    own.fillRect(0, 0, 8, 8);
    own.strokeStyle = "#00000040";
    own.stroke(new Path2D(["M0 8L8 0", "M0 0L8 8", "M0 4H8", "M4 0V8"][way - 1]));
    hatches.set(colour + way, context.createPattern(own.canvas, "repeat"));
  }
  return hatches.get(colour + way);
}

export class Painter {
  constructor(context, view) {
    Object.assign(this, { context, view });
    context.textAlign = "center";
    context.textBaseline = "middle";
    context.lineJoin = "round";
  }

  /** As x, y, width and height. */
  pixels([left, bottom, right, top]) {
    const { scale, x, y } = this.view;
    return [x + left * scale, y - top * scale, (right - left) * scale, (top - bottom) * scale];
  }

  path(boxes) {
    const path = new Path2D();
    for (const box of boxes) path.rect(...this.pixels(box));
    return path;
  }

  fill(boxes, style, alpha = 1) {
    Object.assign(this.context, { fillStyle: style, globalAlpha: alpha });
    this.context.fill(this.path(boxes));
    this.context.globalAlpha = 1;
  }

  outline(pieces, style, width, { at = [0, 0], dashes = [] } = {}) {
    const { context, view } = this;
    context.beginPath();
    for (const edge of border(pieces)) {
      context.moveTo(view.x + (edge[0] + at[0]) * view.scale, view.y - (edge[1] + at[1]) * view.scale);
      context.lineTo(view.x + (edge[2] + at[0]) * view.scale, view.y - (edge[3] + at[1]) * view.scale);
    }
    Object.assign(context, { strokeStyle: style, lineWidth: width, lineCap: dashes.length ? "butt" : "square" });
    context.setLineDash(dashes);
    context.stroke();
    context.setLineDash([]);
  }

  text(text, x, y, { size = 12, turn = 0, style = INK, halo = true } = {}) {
    const { context } = this;
    context.save();
    context.translate(x, y);
    context.rotate(turn);
    Object.assign(context, { font: `${size}px ${FACE}`, fillStyle: style, strokeStyle: "white", lineWidth: 3 });
    if (halo) context.strokeText(text, 0, 0);
    context.fillText(text, 0, 0);
    context.restore();
  }

  /** In the largest piece, if it can be read there. `name` is called only then. */
  label(pieces, letters, name, colour) {
    const area = ([left, bottom, right, top]) => (right - left) * (top - bottom);
    const [x, y, width, height] = this.pixels(pieces.reduce((a, b) => (area(b) > area(a) ? b : a)));
    const font = (along, across) => Math.min((1.5 * along) / letters, 0.65 * across, 14);
    const isUpright = font(width, height) >= 0.8 * font(height, width);
    const size = isUpright ? font(width, height) : font(height, width);
    const style = colour === "#0072b2" ? "white" : INK;
    const options = { size, style, turn: isUpright ? 0 : -Math.PI / 2, halo: !colour };
    if (size >= 7) this.text(name(), x + width / 2, y + height / 2, options);
  }

  /** Only the instances that are in view. Small ones are drawn as one box, with lines where there is room for any. */
  array({ scene, nameOf, colour, counts }, array) {
    const [{ view, context }, pose] = [this, scene.poses[array[0]]];
    const [fill, alpha] = [fillOf(context, scene, pose.colour), (colour ?? pose.colour) === pose.colour ? 1 : 0.2];
    const low = [-view.x / view.scale, (view.y - view.height) / view.scale];
    const high = [(view.width - view.x) / view.scale, view.y / view.scale];
    const [columns, rows] = [0, 1].map((axis) => {
      const [start, pitch] = [array[1 + axis], pose.pitch[axis]];
      const [first, last] = [low, high].map((end) => Math.floor((end[axis] - start) / pitch));
      const [from, to] = [Math.max(0, first), Math.min(array[3 + axis] - 1, last)];
      const length = pitch * view.scale < 1.5 ? 0 : Math.max(0, to + 1 - from);
      return Array.from({ length }, (_, at) => start + (from + at) * pitch);
    });
    const [short, box] = [Math.min(...pose.size) * view.scale, arrayBox(pose, array)];
    if (short < 3 || (short < 6 && columns.length * rows.length > 200)) {
      const line = 0.5 / view.scale;
      const lines = [columns.map((x) => [x, box[1], x + line, box[3]]), rows.map((y) => [box[0], y, box[2], y + line])];
      this.fill([box], fill, alpha);
      return this.fill(lines.flat(), INK, 0.35 * alpha);
    }
    // All names of a core get one size, so that all show or none does.
    const letters = array[5]?.length ?? `${pose.core}_${counts[pose.colour] - 1}`.length;
    for (const at of rows.flatMap((y) => columns.map((x) => [x, y]))) {
      const pieces = pose.pieces.map((piece) => moved(piece, ...at));
      this.fill(pieces, fill, alpha);
      this.outline(pose.pieces, INK, Math.min(short / 20, array[6] ? 2 : 0.8) * alpha, { at });
      if (alpha < 1) continue;
      this.label(pieces, letters, () => nameOf(array, ...at), scene.legend[pose.colour][1]);
      if (pose.corner && short >= 14) this.corner(pose, at, Math.min(short / 6, 9));
    }
  }

  /** A triangle marks the core's own lower left. */
  corner({ corner, size }, at, leg) {
    const [x, y] = this.pixels([at[0] + corner[0], 0, 0, at[1] + corner[1]]);
    const [across, down] = [corner[0] < size[0] / 2 ? leg : -leg, corner[1] < size[1] / 2 ? -leg : leg];
    this.context.fillStyle = INK;
    this.context.fill(new Path2D(`M${x} ${y}h${across}l${-across} ${down}Z`));
  }

  /** Half an arrow, which keeps to the right so that one the other way has room beside it. */
  arrow([ends, share, label, labelAt], isLoud = share === 1) {
    const [[x, y], [toX, toY]] = ends.map(([x, y]) => this.pixels([x, y, x, y]));
    const [length, turn] = [Math.hypot(toX - x, toY - y), Math.atan2(toY - y, toX - x)];
    const gap = Math.min(length / 40, 1);
    const [width, style] = [gap * (1 + 6 * share), isLoud ? LOUD : INK];
    const neck = length - 15 * gap - width;
    const shape = `M${5 * gap} ${gap}H${length - 5 * gap}L${neck} ${width + 6 * gap}V${width + gap}H${5 * gap}Z`;
    const path = new Path2D();
    path.addPath(new Path2D(shape), new DOMMatrix().translate(x, y).rotate((turn * 180) / Math.PI));
    this.context.fillStyle = style;
    this.context.fill(path);
    const [cos, sin, across] = [Math.cos(turn), Math.sin(turn), 6 * label.length];
    const [along, aside] = [labelAt * length, width + 5 + Math.abs(sin * across) / 2 + Math.abs(cos) * 5];
    if (label && length >= Math.abs(cos * across) + 20) {
      this.text(label, x + along * cos - aside * sin, y + along * sin + aside * cos, { size: 11, style });
    }
  }

  /** A warning is dashed, and not filled. One that is too small to see gets a ring. */
  mark({ pieces, index, isPicked, isWarning }) {
    const [x, y, width, height] = this.pixels(around(pieces));
    const isFaint = isWarning && !isPicked;
    if (index !== undefined && !isFaint) this.fill(pieces, LOUD, isPicked ? 0.35 : 0.2);
    if (!isFaint) this.outline(pieces, "white", isPicked ? 6 : 3.5);
    this.outline(pieces, LOUD, isPicked ? 3.5 : 1.5, { dashes: isFaint ? [3, 3] : [] });
    if (Math.max(width, height) < 10 && !isFaint) {
      this.context.stroke(new Path2D(`M${x + width / 2 - 10} ${y + height / 2}a10 10 0 1 0 0 -0.01`));
    }
  }

  /** The numbers of the marks in view. Where they would hide the picture, warnings go without, and then errors too. */
  badges(marks) {
    const placed = marks.map((mark) => {
      const [x, y, width] = this.pixels(around(mark.pieces));
      return { ...mark, x: x + width / 2, y };
    });
    const bounds = [0, 0, this.view.width, this.view.height];
    const all = placed.filter(({ index, x, y }) => index !== undefined && holds(bounds, x, y));
    const choices = [all, all.filter((own) => own.isPicked || !own.isWarning), all.filter((own) => own.isPicked)];
    const shown = choices.find((own) => own.length <= BADGES);
    const places = new Map();
    for (const mark of shown) {
      const key = `${Math.round(mark.x / 24)} ${Math.round(mark.y / 16)}`;
      places.set(key, [...(places.get(key) ?? []), mark]);
    }
    for (const own of places.values()) {
      const [{ x, y }, numbers] = [own[0], own.map((mark) => mark.index + 1)];
      const text = numbers.slice(0, 3).join(", ") + (numbers.length > 3 ? ", …" : "");
      this.context.fillStyle = own.every((mark) => mark.isWarning) ? CAUTION : LOUD;
      this.context.fillRect(x - 3 * text.length - 5, y - 9, 6 * text.length + 10, 17);
      this.text(text, x, y, { size: 11, style: this.context.fillStyle === LOUD ? "white" : INK, halo: false });
    }
  }

  /** While time passes, the ground is bright beneath the tiles of the moment, and not beneath the scene's own. */
  backdrop({ scene, tiles }) {
    const { context } = this;
    this.fill(scene.ground, GROUND);
    this.fill(scene.barred, BARRED);
    scene.stripes.forEach(([faint, full], index) => {
      const fill = fillOf(context, scene, index);
      this.fill(faint, fill, 0.25);
      context.save();
      if (tiles !== scene.tiles) context.clip(this.path(tiles.flatMap((tile) => tile.pieces)));
      this.fill(tiles === scene.tiles ? full : faint, fill);
      context.restore();
    });
    for (const frame of scene.frames) this.outline([frame], INK, 0.5, { dashes: [4, 4] });
    this.outline(scene.ground, INK, 1);
  }

  paint(state) {
    const { scene, tiles, arrays, cut, marks = [], ghosts = [], arrows = [], colour } = state;
    this.backdrop(state);
    for (const array of arrays) this.array(state, array);
    for (const { pieces, colour: own } of cut ? [] : tiles) {
      const short = Math.min(...this.pixels(around(pieces)).slice(2));
      if (own !== null) this.fill(pieces, fillOf(this.context, scene, own), (colour ?? own) === own ? 1 : 0.2);
      this.outline(pieces, INK, Math.min(short / 8, own === null ? 1.5 : 0.8));
    }
    for (const tile of tiles.filter((tile) => tile.label)) {
      this.label(tile.pieces, tile.label.length, () => tile.label, scene.legend[tile.colour]?.[1]);
    }
    if (cut) {
      this.fill(cut[1], BARRED, 0.9);
      const outside = this.path([around(scene.ground), cut[0]]);
      this.context.fillStyle = "#ffffffcc";
      this.context.fill(outside, "evenodd");
      this.outline([cut[0]], LOUD, 3);
    }
    state.annotations?.paint(this, state.picked);
    for (const pieces of ghosts) this.outline(pieces, LOUD, 1.5, { dashes: [5, 4] });
    for (const mark of marks) this.mark(mark);
    for (const arrow of scene.arrows) this.arrow(arrow);
    for (const ends of arrows) this.arrow([ends, 0.25, "", 0], true);
    this.badges(marks);
    this.context.textAlign = "left";
    for (const [[x, y], heading] of this.view.height > 200 ? scene.headings : []) {
      const [left, top] = this.pixels([x, y, x, y]);
      this.text(heading, left, top - 9);
    }
  }
}

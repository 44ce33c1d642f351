// The heat maps, zones, I/O pins and connections of a design, and their switches in the legend.

import { element, INK } from "./dom.js";
import { holds } from "./scene.js";

/** That of a heat map's full colour, through which instances stay visible. */
const MAP_OPACITY = 0.75;
const PINS = "I/O pins";
const CONNECTIONS = "connections";
/** A pin is named when the pointer is within so many pixels. */
const PIN_REACH = 5;

/** A canvas with a pixel for each bin. The map's rows run up, and the canvas's down. */
function imageOf({ colour, columns, percents, range: [clear, full] }) {
  const rows = percents.length / columns;
  const channels = [1, 3, 5].map((at) => Number.parseInt(colour.slice(at, at + 2), 16));
  const pixels = new ImageData(columns, rows);
  percents.forEach((percent, bin) => {
    const strength = Math.max(0, Math.min((percent - clear) / (full - clear), 1));
    const pixel = (rows - 1 - Math.floor(bin / columns)) * columns + (bin % columns);
    pixels.data.set([...channels, 255 * MAP_OPACITY * strength], 4 * pixel);
  });
  const canvas = element("canvas", { width: columns, height: rows });
  canvas.getContext("2d").putImageData(pixels, 0, 0);
  return canvas;
}

function percentAt({ area: [left, bottom, right, top], columns, percents }, x, y) {
  const column = Math.floor(((x - left) / (right - left)) * columns);
  const row = Math.floor(((y - bottom) / (top - bottom)) * (percents.length / columns));
  return percents[row * columns + column];
}

function countOfNets(count) {
  return `${count} net${count === 1 ? "" : "s"}`;
}

export class Annotations {
  /** Two maps at once are hard to read, so only the first is on at the start. */
  constructor({ maps, zones, pins, connections }) {
    Object.assign(this, { maps, zones, pins, images: maps.map(imageOf) });
    this.connections = new Map(connections.map(({ instance, lines }) => [instance, lines]));
    this.hidden = new Set(maps.slice(1).map((map) => map.name));
  }

  isShown(name) {
    return !this.hidden.has(name);
  }

  toggle(name) {
    if (!this.hidden.delete(name)) this.hidden.add(name);
  }

  /** The lines of an instance, each [x, y, x, y, nets]. */
  linesOf(instance) {
    return (this.isShown(CONNECTIONS) && this.connections.get(instance)) || [];
  }

  /** For each line of the legend: the name that it switches, its text, and the fill of its swatch. */
  switches(picked) {
    const ofMap = ({ name, colour, range }) => {
      const fill = (context) => {
        const gradient = context.createLinearGradient(0, 0, context.canvas.clientWidth, 0);
        gradient.addColorStop(0, `${colour}00`);
        gradient.addColorStop(1, colour + Math.round(255 * MAP_OPACITY).toString(16));
        return gradient;
      };
      return { name, text: `${name}, ${range[0]} to ${range[1]}%`, fill };
    };
    const all = this.maps.map(ofMap);
    for (const { name, colour } of this.zones) all.push({ name, text: `${name} (dashed)`, fill: () => colour });
    if (this.pins.length) all.push({ name: PINS, text: `${this.pins.length} × ${PINS}`, fill: () => INK });
    if (this.connections.size) {
      const nets = (this.connections.get(picked) ?? []).reduce((sum, line) => sum + line[4], 0);
      const text = picked === undefined ? ": click on a macro" : ` of ${picked}: ${countOfNets(nets)}`;
      all.push({ name: CONNECTIONS, text: CONNECTIONS + text, fill: () => INK });
    }
    return all;
  }

  /** Lines on what lies at a point. `scale` is the pixels in a unit. */
  describe(x, y, scale) {
    const distance = ({ at }) => Math.hypot(at[0] - x, at[1] - y) * scale;
    const pins = this.isShown(PINS) ? this.pins.filter((pin) => distance(pin) <= PIN_REACH) : [];
    const nearest = pins.sort((a, b) => distance(a) - distance(b)).slice(0, 1);
    const zones = this.zones.filter((kind) => this.isShown(kind.name)).flatMap((kind) => kind.zones);
    const here = zones.filter((zone) => zone.pieces.some((piece) => holds(piece, x, y))).slice(0, 4);
    const maps = this.maps.filter((map) => this.isShown(map.name) && holds(map.area, x, y));
    return [
      ...nearest.map((pin) => `I/O pin ${pin.name}`),
      ...here.map((zone) => zone.tooltip),
      ...maps.map((map) => `${map.name} ${percentAt(map, x, y)}%`),
    ];
  }

  paint(painter, picked) {
    const { context } = painter;
    context.imageSmoothingEnabled = false;
    this.maps.forEach((map, index) => {
      if (this.isShown(map.name)) context.drawImage(this.images[index], ...painter.pixels(map.area));
    });
    for (const { colour, zones } of this.zones.filter((kind) => this.isShown(kind.name))) {
      for (const zone of zones) painter.outline(zone.pieces, colour, 2, { dashes: [6, 3] });
    }
    const reach = 2 / painter.view.scale;
    const pinBox = ({ at: [x, y] }) => [x - reach, y - reach, x + reach, y + reach];
    if (this.isShown(PINS)) painter.fill(this.pins.map(pinBox), INK);
    this.paintLines(painter, this.linesOf(picked));
  }

  /** A line is as wide as its share of the nets, and has their count at its end. */
  paintLines(painter, lines) {
    const { context } = painter;
    const most = Math.max(...lines.map((line) => line[4]));
    const pixel = (x, y) => painter.pixels([x, y, x, y]).slice(0, 2);
    context.lineCap = "round";
    for (const [style, border] of [
      ["white", 2],
      [INK, 0],
    ]) {
      for (const [x, y, toX, toY, nets] of lines) {
        Object.assign(context, { strokeStyle: style, lineWidth: 1 + (4 * nets) / most + border });
        context.stroke(new Path2D(`M${pixel(x, y)}L${pixel(toX, toY)}`));
      }
    }
    for (const [, , toX, toY, nets] of lines) {
      const [x, y] = pixel(toX, toY);
      painter.text(`${nets}`, x, y - 10, { size: 11 });
    }
  }
}

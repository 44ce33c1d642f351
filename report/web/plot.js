// The rows of a sheet as points, with the front of the two columns that are shown.

import { drawing, element, FACE, INK, LOUD, multiples, number, roundStep, shown, showTip } from "./dom.js";

const EDGE = { left: 58, right: 14, top: 12, bottom: 24 };

export class Plot {
  /** `onPick` gets the index of a row, and `titleOf` names one. */
  constructor(table, { axes, least }, { onPick, titleOf }) {
    Object.assign(this, { table, least, titleOf, indices: [], points: [] });
    const isNumeric = (column) => table.rows.some((row) => typeof row[column] === "number");
    const numeric = [...table.columns.keys()].filter(isNumeric);
    this.choices = ["Across", "Up"].map((name, axis) => {
      const option = (value) => element("option", { value }, table.columns[value]);
      const choice = element("select", { "aria-label": name, onchange: () => this.redraw() }, numeric.map(option));
      choice.selectedIndex = Math.max(0, numeric.indexOf(table.columns.indexOf(axes[axis])));
      return choice;
    });
    const tip = element("div", { class: "tip", hidden: "" });
    const canvas = element("canvas", {
      role: "img",
      "aria-label": "The rows of the table as points",
      onclick: (event) => this.nearest(event).map(onPick),
      onpointermove: (event) =>
        showTip(tip, this.nearest(event).flatMap(this.lines, this), event.offsetX, event.offsetY),
      onpointerleave: () => showTip(tip, []),
    });
    const key = element("span", { class: "hint" }, "Large points are on the front of these two.");
    const controls = element("div", { class: "controls" }, this.choices[1], "against", this.choices[0], key);
    this.node = element("div", {}, controls, element("div", { class: "plot" }, canvas, tip));
    this.redraw = drawing(canvas, (surface) => this.draw(surface));
  }

  show(indices, picked) {
    Object.assign(this, { indices, picked });
    this.redraw();
  }

  columns() {
    return this.choices.map((choice) => Number(choice.value));
  }

  lines(index) {
    const { columns, rows, shares } = this.table;
    return [
      this.titleOf(index),
      ...this.columns().map((at) => `${columns[at]}: ${shown(rows[index][at], shares[at])}`),
    ];
  }

  /** A list of one row, or of none. */
  nearest({ offsetX, offsetY }) {
    const distance = ({ x, y }) => Math.hypot(x - offsetX, y - offsetY);
    const near = this.points.filter((point) => distance(point) < 12);
    return near.length ? [near.reduce((a, b) => (distance(b) < distance(a) ? b : a)).index] : [];
  }

  /** Draws the marks of an axis, and gives the pixel of each value. */
  axis(context, values, column, [from, to], [near, far]) {
    let [low, high] = values.reduce(
      ([low, high], own) => [Math.min(low, own), Math.max(high, own)],
      [values[0], values[0]],
    );
    const [pad, isUp] = [(high - low || Math.abs(high) || 1) / 25, from > to];
    [low, high] = [low - pad, high + pad];
    const step = Math.max(
      values.every(Number.isInteger) ? 1 : 0,
      roundStep(((high - low) * (isUp ? 36 : 70)) / Math.abs(to - from)),
    );
    const pixel = (value) => from + ((value - low) / (high - low)) * (to - from);
    context.textAlign = isUp ? "right" : "center";
    for (const mark of multiples(step, low, high)) {
      const [at, text] = [pixel(mark), this.table.shares[column] ? `${number(100 * mark)}%` : number(mark)];
      context.fillStyle = "#e4e4e4";
      context.fillRect(...(isUp ? [near, at, far - near, 1] : [at, near, 1, far - near]));
      context.fillStyle = "#555555";
      context.fillText(text, ...(isUp ? [near - 6, at] : [at, near + 13]));
    }
    return pixel;
  }

  draw({ context, width, height }) {
    const [{ rows, columns: names }, columns] = [this.table, this.columns()];
    const indices = this.indices.filter((index) => columns.every((column) => rows[index][column] !== null));
    this.points = [];
    if (indices.length === 0) return;
    Object.assign(context, { font: `11px ${FACE}`, textBaseline: "middle" });
    const ends = [
      [EDGE.left, width - EDGE.right],
      [height - EDGE.bottom, EDGE.top],
    ];
    const values = (column) => indices.map((index) => rows[index][column]);
    const [x, y] = columns.map((column, axis) =>
      this.axis(context, values(column), column, ends[axis], ends[1 - axis]),
    );
    this.points = indices.map((index) => ({ index, x: x(rows[index][columns[0]]), y: y(rows[index][columns[1]]) }));
    const [right, up] = columns.map((column) => (this.least.includes(names[column]) ? -1 : 1));
    const front = [];
    for (const point of [...this.points].sort((a, b) => right * (b.x - a.x) || up * (a.y - b.y))) {
      if (front.length === 0 || up * point.y < up * front.at(-1).y) front.push(point);
    }
    const dots = (points, radius, fill) => {
      context.fillStyle = fill;
      for (const { x, y } of new Map(points.map((own) => [`${own.x | 0} ${own.y | 0}`, own])).values()) {
        context.beginPath();
        context.arc(x, y, radius, 0, 2 * Math.PI);
        context.fill();
      }
    };
    dots(this.points, this.points.length > 2000 ? 1.5 : 2.5, "#56b4e9");
    context.strokeStyle = INK;
    context.stroke(new Path2D(front.map(({ x, y }, at) => (at ? `H${x}V${y}` : `M${x} ${y}`)).join("")));
    dots(front, 4, "#0072b2");
    for (const { x, y } of this.points.filter((point) => point.index === this.picked)) {
      Object.assign(context, { strokeStyle: LOUD, lineWidth: 2.5 });
      context.stroke(new Path2D(`M${x - 7} ${y}a7 7 0 1 0 0 -0.01`));
    }
  }
}

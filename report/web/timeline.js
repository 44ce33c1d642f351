// A slider over time or over steps. A stay is [from, until, shape, x, y, label].

import { button, drawing, element, LOUD, number } from "./dom.js";
import { around, moved } from "./scene.js";

/** How many milliseconds each step is played for, and each five hundredth of a stream. */
const PACE = { step: 900, time: 60 };

export class Timeline {
  /** `onChange` gets what is to be drawn of each moment. */
  constructor(data, onChange) {
    const { stays, steps, rejections, end } = data;
    Object.assign(this, { data, onChange, isSteps: steps.length > 0 });
    const all = this.isSteps
      ? steps.map((_, step) => step)
      : [...stays.flatMap((stay) => stay.slice(0, 2)), ...rejections];
    this.events = [...new Set(all)].filter((time) => end === null || time < end).sort((a, b) => a - b);
    [this.first, this.last] = [this.events[0] ?? 0, this.events.at(-1) ?? 0];
    const range = { type: "range", min: this.first, max: this.last, step: this.isSteps ? 1 : "any" };
    const oninput = () => this.go(this.slider.valueAsNumber);
    this.slider = element("input", { ...range, "aria-label": this.isSteps ? "Step" : "Time", oninput });
    this.text = element("output", { class: "moment" });
    this.player = button("Play", "Play or pause", () => this.play(!this.timer));
    const previous = button("◀", "Previous", () =>
      this.go(this.events.findLast((time) => time < this.time) ?? this.first),
    );
    const next = button("▶", "Next", () => this.go(this.events.find((time) => time > this.time) ?? this.last));
    const load =
      !this.isSteps && element("canvas", { class: "load", title: "Running tasks; each red tick is a rejection" });
    if (load) drawing(load, (surface) => this.drawLoad(surface));
    const cutOff =
      end !== null && element("p", { class: "hint" }, `The page holds the tasks up to time ${number(end)}.`);
    const controls = element("div", { class: "controls" }, previous, this.player, next, this.text);
    this.node = element("div", { class: "timeline" }, load, this.slider, controls, cutOff);
  }

  play(isOn) {
    clearInterval(this.timer);
    const step = () => {
      this.go(this.time + (this.isSteps ? 1 : (this.last - this.first) / 500));
      if (this.time >= this.last) this.play(false);
    };
    if (isOn && this.time >= this.last) this.go(this.first);
    this.timer = isOn && setInterval(step, this.isSteps ? PACE.step : PACE.time);
    this.player.textContent = isOn ? "Pause" : "Play";
  }

  /** The tile with this `label` is marked. */
  go(wanted, label) {
    const { stays, shapes, steps, rejections } = this.data;
    const time = Math.max(this.first, Math.min(wanted, this.last));
    [this.time, this.slider.value] = [time, time];
    const piecesOf = ([, , shape, x, y]) => shapes[shape].map((piece) => moved(piece, x, y));
    const now = stays.filter(([from, until]) => from <= time && time < until);
    const tile = (stay) => {
      const tooltip = this.isSteps ? stay[5] : `${stay[5]}: here from ${number(stay[0])} to ${number(stay[1])}`;
      return { pieces: piecesOf(stay), colour: null, label: stay[5], tooltip };
    };
    const changed = (end) => stays.filter((stay) => this.isSteps && time > 0 && stay[end] === time).map(piecesOf);
    const [come, ghosts] = [changed(0), changed(1)];
    const middle = ([left, bottom, right, top]) => [(left + right) / 2, (bottom + top) / 2];
    const arrows = come.length && ghosts.length ? [[ghosts[0], come[0]].map(around).map(middle)] : [];
    const rejected = rejections.filter((when) => when <= time).length;
    this.text.value = this.isSteps
      ? `Step ${time} of ${this.last}: ${steps[time]}`
      : `Time ${number(time, 7)}: ${now.length} running, ${rejected} rejected so far`;
    const marked = [...come, ...now.filter((stay) => stay[5] === label).map(piecesOf)];
    this.onChange({ tiles: now.map(tile), ghosts, arrows, marks: marked.map((pieces) => ({ pieces })) }, time);
  }

  drawLoad({ context, width, height }) {
    const place = (time) => Math.min(width, Math.round(((time - this.first) / (this.last - this.first || 1)) * width));
    const changes = new Array(Math.ceil(width) + 1).fill(0);
    for (const [from, until] of this.data.stays) {
      changes[place(from)] += 1;
      changes[place(until)] -= 1;
    }
    let running = 0;
    const counts = changes.map((change) => {
      running += change;
      return running;
    });
    const most = Math.max(1, ...counts);
    context.fillStyle = "#9ecae8";
    for (const [x, count] of counts.entries()) context.fillRect(x, height, 1, (-count / most) * (height - 8));
    context.fillStyle = LOUD;
    for (const x of new Set(this.data.rejections.map(place))) context.fillRect(x, 0, 1, 6);
  }
}

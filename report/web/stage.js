// The picture of a page, with its caption, its legend, its timeline and the command that writes it.

import { Annotations } from "./annotations.js";
import { button, drawing, element, number } from "./dom.js";
import { BARRED, fillOf, GROUND } from "./paint.js";
import { namer } from "./scene.js";
import { Timeline } from "./timeline.js";
import { Viewer } from "./viewer.js";

/** What is to be drawn of a scene. */
export function stateOf(scene, arrays = scene.arrays) {
  const counts = scene.legend.map(() => 0);
  for (const [pose, , , columns, rows] of arrays) counts[scene.poses[pose].colour] += columns * rows;
  return { scene, arrays, counts, tiles: scene.tiles, marks: [], nameOf: namer(scene.poses, arrays) };
}

function shellWord(word) {
  return /^[\w=./+,:@%-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

export class Stage {
  /**
   * `marks` gives those that are shown whenever their scene is. `onStep` hears of each step that is shown, and
   * `onInstance` of a click in a picture that has annotations, with the name of the instance there, if any.
   */
  constructor(page, { marks, onStep, onInstance }) {
    const onClick = (name) => {
      // What is clicked on is in view already.
      const { view } = this.viewer;
      if (this.annotations) onInstance(name);
      this.viewer.view = view;
    };
    Object.assign(this, { page, marks, onStep, viewer: new Viewer(onClick) });
    this.annotations = page.annotations && new Annotations(page.annotations);
    this.caption = element("h2");
    this.legend = element("div", { class: "legend" });
    this.time = element("div");
    this.code = element("code");
    const copy = button("Copy", "Copy the command", () => {
      window.getSelection().selectAllChildren(this.code);
      navigator.clipboard?.writeText(this.code.textContent).catch(() => {});
    });
    const title = element("div", {}, element("h3", {}, "The command that writes this floorplan as DEF"), copy);
    this.command = element("div", { class: "command", hidden: "" }, title, this.code);
    this.notes = element("div", { class: "notes" });
    this.body = element("div", { class: "picture" }, this.viewer.nodes, this.time, this.legend, this.command);
    this.node = element("section", { class: "stage" }, this.caption, this.notes, this.body);
    this.show({});
  }

  /** Shows what a row stands for. With no `spot` there is nothing to show of it. */
  show(spot, { index, title, label, notes = [] } = {}) {
    const at = spot?.scene ?? 0;
    const scene = spot && this.page.scenes[at];
    this.body.classList.toggle("blank", !scene);
    this.notes.replaceChildren(...notes);
    const caption = scene && (title ?? this.page.timelines[at]?.caption ?? scene.caption);
    this.caption.textContent = scene ? caption : `${title ?? "This row"}: nothing to draw`;
    if (!scene) return;
    const arrays = spot.arrays ? [...scene.arrays.filter((array) => array[6]), ...spot.arrays] : scene.arrays;
    const all = this.marks();
    const marks = all.filter((mark) => mark.scene === at && mark.index !== index);
    if (spot.marks) {
      const own = all.find((mark) => mark.index === index);
      marks.push({ ...own, pieces: spot.marks, isPicked: true });
    }
    const { annotations } = this;
    const picked = spot.marks && label;
    this.state = { ...stateOf(scene, arrays), marks, cut: spot.cut, colour: spot.colour, annotations, picked };
    this.showTime(this.page.timelines[at], spot.time, label);
    const ends = (annotations?.linesOf(picked) ?? []).map(([, , x, y]) => [x, y, x, y]);
    if (spot.marks) this.viewer.visit([...spot.marks, ...ends]);
    else if (spot.cut) this.viewer.fit();
    this.showLegend();
    this.showCommand(arrays.filter((array) => !array[6]));
  }

  /** Another policy is shown at the same time. */
  showTime(data, time, label) {
    if (!data) return this.viewer.show(this.state);
    const start = time ?? this.timeline?.time ?? data.start;
    if (this.timeline?.data !== data) {
      this.timeline?.play(false);
      this.timeline = new Timeline(data, (moment, now) => {
        this.viewer.show(Object.assign(this.state, moment));
        if (data.steps.length) this.onStep(now);
      });
      this.time.replaceChildren(this.timeline.node);
    }
    this.timeline.go(start, label);
  }

  /** A click on a line makes its instances stand out, or switches its annotation. */
  showLegend() {
    const { scene, counts, colour, cut } = this.state;
    const line = (text, fill, properties = { disabled: "" }) => {
      const swatch = element("canvas");
      drawing(swatch, ({ context, width, height }) => {
        context.fillStyle = fill(context);
        context.fillRect(0, 0, width, height);
      });
      return element("button", { type: "button", ...properties }, swatch, text);
    };
    const pick = (index) => () => {
      this.state.colour = colour === index ? undefined : index;
      this.viewer.show(this.state);
      this.showLegend();
    };
    const lines = scene.legend.map(([text], index) => {
      const [fill, isPlan] = [(context) => fillOf(context, scene, index), scene.poses.length > 0];
      if (!isPlan) return line(text, fill);
      return line(`${counts[index]} × ${text}`, fill, { "aria-pressed": `${colour === index}`, onclick: pick(index) });
    });
    const barred = scene.cells ? "other columns, or kept out" : "kept out";
    if (cut || scene.barred.length) lines.push(line(cut ? "cut through, or unused" : barred, () => BARRED));
    if (scene.cells) lines.push(line("no logic", () => GROUND));
    const switchOf = ({ name, text, fill }) => {
      const onclick = ({ currentTarget }) => {
        this.annotations.toggle(name);
        currentTarget.setAttribute("aria-pressed", `${this.annotations.isShown(name)}`);
        this.viewer.redraw();
      };
      return line(text, fill, { "aria-pressed": `${this.annotations.isShown(name)}`, onclick });
    };
    this.legend.replaceChildren(...(this.annotations?.switches(this.state.picked) ?? []).map(switchOf), ...lines);
  }

  showCommand(arrays) {
    const { poses, microns } = this.state.scene;
    this.command.hidden = !this.page.rebuild || arrays.length === 0;
    if (this.command.hidden) return;
    const flag = ([pose, x, y, columns, rows]) => {
      const [{ core, orient }, at] = [poses[pose], [x, y].map((units) => number(units / microns, 15))];
      return shellWord(`--array=${core}@${at},${columns}x${rows}${orient === "N" ? "" : `,${orient}`}`);
    };
    const flags = [...arrays].sort((a, b) => poses[a[0]].colour - poses[b[0]].colour).map(flag);
    const words = [...flags, "-o mix.def"].flatMap((word) => [" ", element("span", {}, word)]);
    this.code.replaceChildren(this.page.rebuild, ...words);
  }
}

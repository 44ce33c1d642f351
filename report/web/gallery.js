// The jobs of a batch as cards, each with its picture.

import { drawing, element, shown } from "./dom.js";
import { fitted, Painter } from "./paint.js";
import { around } from "./scene.js";
import { stateOf } from "./stage.js";

/** `index` is that of a row, and of its scene. */
export function card({ columns, rows }, index, scene, onclick) {
  const cell = (name) => rows[index][columns.indexOf(name)];
  const picture = scene ? element("canvas") : element("p", {}, cell("message"));
  if (scene) {
    drawing(picture, ({ context, width, height }) => {
      new Painter(context, fitted(around(scene.ground), width, height, 3)).paint(stateOf(scene));
    });
  }
  const [status, share] = [cell("status"), shown(cell("utilization"), true)];
  const foot = element(
    "span",
    { class: "hint" },
    element("span", { "data-word": status }, status),
    share && ` ${share} used`,
  );
  const properties = { type: "button", class: "card", title: cell("job"), "data-row": index, onclick };
  return element("button", properties, picture, element("span", {}, cell("job")), foot);
}

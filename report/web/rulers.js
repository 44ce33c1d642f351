// The scales of a view: along two of its edges, and as a bar.

import { FACE, multiples, number, roundStep } from "./dom.js";
import { unitsOf } from "./scene.js";

const RULER = 20;

function lengthText(microns) {
  return microns >= 1000 ? `${number(microns / 1000)} mm` : `${number(microns)} µm`;
}

/**
 * Also gives the text and the width of the bar. The marks of a device stand in the middle of their column or row. A stack
 * has no one origin, and so no rulers.
 */
export function drawRulers(context, scene, view) {
  const pixels = unitsOf(scene).map((units) => units * view.scale);
  const steps = pixels.map((each) => Math.max(scene.cells ? 1 : 0, roundStep(70 / each)));
  Object.assign(context, { font: `11px ${FACE}`, textAlign: "center", textBaseline: "middle" });
  if (scene.layers.length === 0) {
    const middle = scene.cells ? 0.5 : 0;
    context.fillStyle = "#fafafaee";
    context.fillRect(0, view.height - RULER, view.width, RULER);
    context.fillRect(0, 0, RULER, view.height - RULER);
    context.fillStyle = "#555555";
    for (const at of multiples(steps[0], (RULER + 8 - view.x) / pixels[0], (view.width - RULER - view.x) / pixels[0])) {
      const x = view.x + (at + middle) * pixels[0];
      context.fillRect(x - 0.5, view.height - RULER, 1, 4);
      context.fillText(number(at), x, view.height - 8);
    }
    context.save();
    context.rotate(-Math.PI / 2);
    for (const at of multiples(
      steps[1],
      (view.y - view.height + RULER + 8) / pixels[1],
      (view.y - RULER) / pixels[1],
    )) {
      const y = view.y - (at + middle) * pixels[1];
      context.fillRect(-y - 0.5, RULER - 4, 1, 4);
      context.fillText(number(at), -y, 8);
    }
    context.restore();
  }
  return {
    text: scene.cells ? `${steps[0]} column${steps[0] > 1 ? "s" : ""}` : lengthText(steps[0]),
    width: steps[0] * pixels[0],
  };
}

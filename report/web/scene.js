// What lies where in a scene. A box is [left, bottom, right, top], and an array is
// [pose, x, y, columns, rows], with a name and whether it is fixed if it is one instance that has its own.

import { number } from "./dom.js";

export function around(boxes) {
  const wider = (a, b) => [Math.min(a[0], b[0]), Math.min(a[1], b[1]), Math.max(a[2], b[2]), Math.max(a[3], b[3])];
  return boxes.reduce(wider);
}

export function moved([left, bottom, right, top], x, y) {
  return [left + x, bottom + y, right + x, top + y];
}

export function holds([left, bottom, right, top], x, y) {
  return left <= x && x < right && bottom <= y && y < top;
}

export function arrayBox({ size, pitch }, [, x, y, columns, rows]) {
  return [x, y, x + (columns - 1) * pitch[0] + size[0], y + (rows - 1) * pitch[1] + size[1]];
}

/** The units of a scene in a micron or in a cell, across and up. */
export function unitsOf(scene) {
  return scene.cells ?? [scene.microns, scene.microns];
}

const borders = new WeakMap();

/** The edges of some boxes that no other of them shares, each as [x, y, x, y]. */
export function border(pieces) {
  if (!borders.has(pieces)) {
    const edges = (piece) => [0, 1, 2, 3].flatMap((side) => openEdges(piece, side, pieces.length > 500 ? [] : pieces));
    borders.set(pieces, pieces.flatMap(edges));
  }
  return borders.get(pieces);
}

function openEdges(piece, side, pieces) {
  const [along, at] = [1 - (side % 2), piece[side]];
  let spans = [[piece[along], piece[along + 2]]];
  for (const other of pieces.filter((other) => other[(side + 2) % 4] === at)) {
    const rest = ([from, to]) => [
      [from, Math.min(to, other[along])],
      [Math.max(from, other[along + 2]), to],
    ];
    spans = spans.flatMap(rest).filter(([from, to]) => from < to);
  }
  return spans.map(([from, to]) => (along ? [at, from, at, to] : [from, at, to, at]));
}

/** Gives the name of the instance of an array at (x, y): they count row by row, past the names of fixed blocks. */
export function namer(poses, arrays) {
  const cores = poses.map(() => ({ numbered: [], taken: [] }));
  const own = (pose) => cores[poses.findIndex((other) => other.colour === poses[pose].colour)];
  const ofPose = poses.map((_, pose) => own(pose));
  const byName = new Map(poses.map(({ core }, pose) => [core, ofPose[pose]]));
  for (const array of arrays) {
    const [, core, digits] = (array[6] && /^(.*)_(0|[1-9]\d*)$/s.exec(array[5])) || [];
    if (array[5] === undefined) ofPose[array[0]].numbered.push(array);
    else byName.get(core)?.taken.push(Number(digits));
  }
  for (const { taken } of cores) taken.sort((a, b) => a - b);
  return ([pose, , , , , name], x, y) => {
    if (name !== undefined) return name;
    const below = (from, to, pitch, count) => Math.max(0, Math.min(count, Math.ceil((to - from) / pitch)));
    let rank = 0;
    for (const [other, left, bottom, columns, rows] of ofPose[pose].numbered) {
      const [across, up] = poses[other].pitch;
      const lower = below(bottom, y, up, rows);
      rank += lower * columns + (lower < rows && bottom + lower * up === y ? below(left, x, across, columns) : 0);
    }
    for (const taken of ofPose[pose].taken) rank += taken <= rank ? 1 : 0;
    return `${poses[pose].core}_${rank}`;
  };
}

/** The point (x, y) in the user's terms. Each layer of a stack counts from its own corner. */
export function placeOf(scene, x, y) {
  const [across, up] = unitsOf(scene);
  if (scene.cells) return `column ${Math.floor(x / across)}, row ${Math.floor(y / up)}`;
  const [left, bottom] = scene.layers.find((layer) => holds(layer, x, y)) ?? [0, 0];
  return `x ${((x - left) / across).toFixed(2)}, y ${((y - bottom) / up).toFixed(2)} µm`;
}

function extent(scene, box) {
  const [left, bottom, right, top] = box.map((side, at) => side / unitsOf(scene)[at % 2]);
  const size = `${number(right - left)} × ${number(top - bottom)}`;
  if (scene.cells) return `${size} at column ${number(left)}, row ${number(bottom)}`;
  return `${size} µm at (${number(left)}, ${number(bottom)})`;
}

/** Lines on what lies at a point, the boxes of the topmost thing there, and its name if it is an instance. */
export function findAt({ scene, arrays, tiles, marks, nameOf }, x, y) {
  const [lines, isHere] = [[], (pieces) => pieces.some((piece) => holds(piece, x, y))];
  let pieces = [];
  let name;
  for (const array of arrays.filter((array) => holds(arrayBox(scene.poses[array[0]], array), x, y))) {
    const { pitch, size, orient, core, pieces: own } = scene.poses[array[0]];
    const [left, bottom] = [x, y].map((at, axis) => at - ((at - array[1 + axis]) % pitch[axis])).map(Math.round);
    const parts = own.map((piece) => moved(piece, left, bottom));
    if (!isHere(parts) || lines.length > 8) continue;
    pieces = parts;
    name = nameOf(array, left, bottom);
    lines.push(name, `${core}, ${orient}${array[6] ? ", fixed" : ""}`);
    lines.push(extent(scene, [left, bottom, left + size[0], bottom + size[1]]));
  }
  for (const tile of tiles.filter((tile) => isHere(tile.pieces) && (tile.label || !arrays.length)).slice(0, 4)) {
    pieces = tile.pieces;
    lines.push(...(tile.tooltip.startsWith(tile.label) ? [] : [tile.label]), tile.tooltip);
    if (scene.cells) lines.push(extent(scene, around(pieces)));
  }
  const kind = scene.stripes.findIndex((stripe) => stripe.some(isHere));
  if (kind >= 0) lines.push(scene.legend[kind][0]);
  const faults = marks.filter((mark) => mark.text && isHere(mark.pieces)).slice(0, 4);
  return { lines: [...lines, ...faults.map((mark) => mark.text)].filter(Boolean), pieces, name };
}

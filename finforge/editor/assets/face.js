// The mounting face as it is seen from the fins, in mm: across to the right, and along the flow downward. See face.py.

import { element } from "./elements.js";

const MARGIN = 0.04; // of its longer side
const GRID = 0.5; // mm, to which a place is rounded
const SOURCE_SIDE = 0.25; // of the face's shorter side
const FONT_PIXELS = 12;
const KEY_STEPS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const dot = (a, b) => a.reduce((sum, value, index) => sum + value * (b[index] ?? 0), 0);

function drawn(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

export class Face {
  // `actions` has move(path, centre), place(sort, keys), remove(path) and select(path).
  constructor(actions) {
    this.actions = actions;
    this.svg = element("face");
    this.state = { face: null, marks: [], temperatures: {}, wrong: [] };
    for (const sort of ["source", "hole"]) element(`place-${sort}`).onclick = () => this.arm(this.placing === sort ? null : sort);
    this.svg.onclick = (event) => this.place(event);
    new ResizeObserver(() => this.update({})).observe(this.svg);
  }

  arm(sort) {
    this.placing = sort;
    this.svg.classList.toggle("placing", Boolean(sort));
    for (const each of ["source", "hole"]) element(`place-${each}`).ariaPressed = each === sort;
    this.update({});
  }

  update(changes) {
    const { face, marks } = Object.assign(this.state, changes);
    if (this.isDragging) return;
    element("place-source").disabled = !face;
    element("place-hole").disabled = !face?.takes_holes;
    if (!face) {
      element("face-hint").textContent = "Nothing can be placed on this part: it needs a free mounting face, and on a solid a flat one.";
      return this.svg.replaceChildren();
    }
    const points = face.outlines.flat();
    const [low, high] = [Math.min, Math.max].map((pick) => [0, 1].map((axis) => points.reduce((kept, point) => pick(kept, point[axis]), points[0][axis])));
    this.sides = [high[0] - low[0], high[1] - low[1]];
    element("face-hint").textContent = this.hint();
    const margin = MARGIN * Math.max(...this.sides);
    this.svg.setAttribute("viewBox", [low[0] - margin, low[1] - margin, this.sides[0] + 2 * margin, this.sides[1] + 2 * margin].join(" "));
    this.svg.setAttribute("font-size", FONT_PIXELS / (this.svg.getScreenCTM()?.a || 1));
    const outline = drawn("path", { class: "outline", d: face.outlines.map((ring) => `M${ring.join("L")}Z`).join("") });
    const focused = document.activeElement.dataset?.path;
    this.svg.replaceChildren(outline, ...marks.map((mark) => this.drawnMark(mark)));
    [...this.svg.children].find((mark) => focused && mark.dataset.path === focused)?.focus();
  }

  hint() {
    const { face, marks, temperatures } = this.state;
    if (this.placing) return `Click where the ${this.placing} goes.`;
    const sides = this.sides.map((side) => Number(side.toPrecision(3))).join(" × ");
    const sentences = [`${sides} mm, seen from the fins${face.period ? " and unrolled" : ""}; its length runs downward.`];
    const isPlaced = (name) => marks.some((mark) => mark.sort === "source" && mark.name === name);
    for (const name of Object.keys(temperatures)) if (!isPlaced(name)) sentences.push(`The source “${name}” covers all of it.`);
    if (marks.length) sentences.push("Drag a mark to move it.");
    if (!face.takes_holes) sentences.push("Draw a solid's holes in your CAD.");
    return sentences.join(" ");
  }

  drawnMark(mark) {
    const { face, temperatures, wrong } = this.state;
    const [width, height] = face.is_turned ? mark.size.toReversed() : mark.size;
    const at = this.onFace(mark.centre);
    const shape = drawn("rect", { x: -width / 2, y: -height / 2, width: Math.abs(width), height: Math.abs(height), rx: mark.is_round ? Math.abs(width) / 2 : 0 });
    const isWrong = wrong.some((path) => path?.startsWith(`${mark.path}.`));
    const group = drawn("g", { class: `mark ${mark.sort} ${isWrong ? "wrong" : ""}`, transform: `translate(${at})`, tabindex: 0, "data-path": mark.path }, drawn("title", {}, `${mark.sort} ${mark.name}`), shape);
    if (mark.sort === "source") {
      group.append(drawn("text", { dy: "-0.6em" }, mark.name));
      if (mark.name in temperatures) group.append(drawn("text", { dy: "0.6em" }, `${temperatures[mark.name].toFixed(0)} °C`));
    }
    group.onpointerdown = (event) => this.placing || this.drag(group, mark, at, event);
    group.onkeydown = (event) => {
      if (event.key === "Delete") this.actions.remove(mark.path);
      if (!(event.key in KEY_STEPS)) return;
      event.preventDefault();
      this.actions.move(mark.path, this.asCentre(at.map((value, axis) => value + GRID * KEY_STEPS[event.key][axis])));
    };
    return group;
  }

  drag(group, mark, at, down) {
    const start = this.pointOf(down);
    let now = null;
    this.isDragging = true;
    group.setPointerCapture(down.pointerId);
    group.onpointermove = (event) => {
      now = this.pointOf(event).map((value, axis) => at[axis] + value - start[axis]);
      group.setAttribute("transform", `translate(${now})`);
    };
    group.onlostpointercapture = () => {
      this.isDragging = false;
      group.onpointermove = null;
      if (now && Math.hypot(now[0] - at[0], now[1] - at[1]) > GRID / 2) this.actions.move(mark.path, this.asCentre(now));
      else this.actions.select(`${mark.path}.centre`);
      group.focus();
    };
  }

  place(event) {
    if (!this.placing) return;
    const centre = this.asCentre(this.pointOf(event));
    const side = Math.max(1, Math.round(SOURCE_SIDE * Math.min(...this.sides)));
    this.actions.place(this.placing, this.placing === "source" ? { centre, size: [side, side] } : { centre, thread: "M3" });
    this.arm(null);
  }

  pointOf(event) {
    const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(this.svg.getScreenCTM().inverse());
    return [x, y];
  }

  onFace(centre) {
    const { origin, axes, period } = this.state.face;
    const [across, along] = axes.map((axis) => dot(axis, centre.map((value, index) => value - origin[index])) / dot(axis, axis));
    return [period ? ((across % period) + period) % period : across, along];
  }

  // In round numbers, as far as they keep it on the face.
  asCentre([across, along]) {
    const { origin, axes, period } = this.state.face;
    const isSquare = axes.every((axis) => axis.filter((value) => Math.abs(value) > 1e-9).length === 1);
    return origin.map((start, index) => {
      const value = start + across * axes[0][index] + along * axes[1][index];
      const isInTheFace = isSquare && axes.some((axis) => Math.abs(axis[index]) > 1e-9);
      const rounded = isInTheFace ? Math.round(value / GRID) * GRID : Number(value.toFixed(3));
      return period && index === 0 ? rounded % 360 : rounded;
    });
  }
}

// Draws what form.py describes. It knows no key of a design.

import { element, make } from "./elements.js";

const SLIDER_STEPS = 100; // about so many, over twice the value
const isNumber = (text) => text.trim() !== "" && Number.isFinite(Number(text));

export class Form {
  // `actions` has type(path, text), add(path), remove(path) and pickFile(path).
  constructor(actions) {
    this.actions = actions;
    this.rows = new Map();
    this.opened = new Map();
    element("form").onsubmit = (event) => event.preventDefault();
  }

  // While the same keys stand, only their values are set, so that typing and dragging go on undisturbed.
  show(table, { isAnother = false, isTyping = false } = {}) {
    const fields = [...fieldsIn(table)];
    const layout = fields.map((field) => field.path).join();
    const shownKeys = fields.map((field) => field.is_chief).join();
    if (isAnother) this.opened.clear();
    if (isAnother || layout !== this.layout || (shownKeys !== this.shownKeys && !isTyping)) {
      const focused = document.activeElement.id;
      this.layout = layout;
      this.shownKeys = shownKeys;
      this.rows.clear();
      this.titles = new Map();
      element("form").replaceChildren(...this.contents(table));
      if (focused) element(focused)?.focus({ preventScroll: true });
    }
    for (const entry of tablesIn(table)) this.titles.get(entry.path)?.replaceChildren(titleOf(entry));
    for (const field of fields) this.fill(this.rows.get(field.path), field, isTyping);
  }

  contents(table) {
    const others = table.fields.filter((field) => !field.is_chief && table.path);
    const parts = table.fields.filter((field) => !others.includes(field)).map((field) => this.row(field));
    if (others.length) {
      const summary = make("summary", {}, `${others.length} more`);
      parts.push(this.folding(`${table.path} others`, "others", summary, others.map((field) => this.row(field))));
    }
    const buttons = [];
    for (const inner of table.tables) {
      parts.push(...inner.entries.map((entry) => this.section(entry, inner)));
      const onclick = () => this.actions.add(inner.to_add);
      if (inner.to_add) buttons.push(make("button", { title: inner.help, onclick }, `+ ${inner.name}`));
    }
    return buttons.length ? [...parts, make("div", { className: "adding" }, ...buttons)] : parts;
  }

  section(entry, inner) {
    const title = make("span");
    const remove = make("button", { onclick: () => this.actions.remove(entry.path) }, "Remove");
    this.titles.set(entry.path, title);
    const summary = make("summary", { title: inner.help }, title, inner.is_removable && remove);
    return this.folding(entry.path, "table", summary, this.contents(entry));
  }

  folding(name, className, summary, contents) {
    const open = this.opened.get(name) ?? className === "table";
    const details = make("details", { className, open }, summary, ...contents);
    details.ontoggle = () => this.opened.set(name, details.open);
    return details;
  }

  row(field) {
    const id = `key-${field.path}`;
    const input = field.choices.length ? make("select", { id }) : make("input", { id, autocomplete: "off", spellcheck: false });
    const slider = make("input", { type: "range", tabIndex: -1, ariaLabel: `${field.name}, by dragging` });
    const help = make("p", { id: `${id}-help` });
    const error = make("p", { id: `${id}-error`, className: "error" });
    const pick = field.takes_a_file && make("button", { onclick: () => this.actions.pickFile(field.path) }, "File…");
    const words = make("datalist", { id: `${id}-words` }, ...field.suggestions.map((value) => make("option", { value })));
    const unit = make("span", { className: "unit" }, field.unit, pick);
    const box = make("div", { className: "field" }, make("label", { htmlFor: id }, field.name), input, unit, slider, error, help, words);
    const row = { box, input, slider, help, error, field };
    input.name = field.path;
    input.setAttribute("aria-describedby", `${error.id} ${help.id}`);
    if (field.suggestions.length) input.setAttribute("list", words.id);
    input.oninput = () => this.actions.type(field.path, input.value);
    input.onblur = () => this.fill(row, row.field, true);
    input.onkeydown = (event) => this.step(row, event);
    slider.oninput = () => this.actions.type(field.path, (input.value = slider.value));
    slider.onpointerdown = () => (row.isDragged = true);
    slider.onpointerup = slider.onpointercancel = () => {
      row.isDragged = false;
      centre(slider, input.value, field.is_whole);
    };
    this.rows.set(field.path, row);
    return box;
  }

  fill(row, field, isTyping) {
    const { input, slider } = row;
    row.field = field;
    row.help.textContent = field.help.replaceAll("`", "");
    if (row.isDragged) return;
    if (field.choices.length) {
      const unset = field.name === "kind" && field.value ? [] : [""];
      const values = [...new Set([...unset, ...field.choices, field.value])];
      input.replaceChildren(...values.map((value) => make("option", { value }, value || (field.default && `(${field.default})`))));
    }
    input.placeholder = field.default;
    if (field.choices.length || !isTyping || input !== document.activeElement) input.value = field.value;
    slider.hidden = !isNumber(input.value) || field.choices.length > 0 || ["name", "naca"].includes(field.name);
    row.box.classList.toggle("wordy", slider.hidden);
    if (!slider.hidden) centre(slider, input.value, field.is_whole);
  }

  step({ input, slider, field }, event) {
    const way = { ArrowUp: 1, ArrowDown: -1 }[event.key];
    if (!way || slider.hidden) return;
    event.preventDefault();
    input.value = Number((Number(input.value) + way * Number(slider.step)).toPrecision(10));
    this.actions.type(field.path, input.value);
  }

  // Puts each line of a refusal beside the key that it opens with. Returns the path that it found for each.
  explain(lines) {
    for (const { error, input } of this.rows.values()) {
      error.textContent = "";
      input.removeAttribute("aria-invalid");
    }
    return lines.map((line) => {
      const opens = (name) => line.startsWith(name) && /^( =| is |:)/.test(line.slice(name.length));
      const row = [...this.rows.values()].find(({ field }) => opens(field.path) || opens(field.alias) || (field.path === "material.name" && opens("material")));
      if (!row) return null;
      row.error.textContent = line;
      row.input.setAttribute("aria-invalid", "true");
      unfold(row.box);
      return row.field.path;
    });
  }

  reveal(path) {
    const row = this.rows.get(path);
    if (!row) return;
    unfold(row.box);
    row.box.scrollIntoView({ block: "center" });
    row.input.focus({ preventScroll: true });
  }
}

function centre(slider, text, isWhole) {
  const value = Number(text);
  const reach = Math.abs(value) || 1;
  const step = Math.max(isWhole ? 1 : 0, 10 ** Math.round(Math.log10((2 * reach) / SLIDER_STEPS)));
  const onStep = (number) => Number((Math.round(number / step) * step).toPrecision(10));
  const least = value > 0 ? Math.max(step, onStep(value / 4)) : onStep(2 * value);
  Object.assign(slider, { step, min: least, max: onStep(value + reach) });
  slider.value = value;
}

function unfold(box) {
  for (let details = box.closest("details"); details; details = details.parentElement.closest("details")) details.open = true;
}

const titleOf = (entry) => (entry.alias[0].toUpperCase() + entry.alias.slice(1)).replaceAll(".", " ");

function* tablesIn(table) {
  yield table;
  for (const inner of table.tables) for (const entry of inner.entries) yield* tablesIn(entry);
}

function* fieldsIn(table) {
  for (const each of tablesIn(table)) yield* each.fields;
}

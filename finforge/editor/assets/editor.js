// Joins the form, the face and the results. The design's text is the only state, and the server keeps none of it.

import { element, make, pickedFile } from "./elements.js";
import { Face } from "./face.js";
import { Form } from "./form.js";
import { showGallery } from "./gallery.js";
import { Refusal, ask, latestOnly } from "./requests.js";

// In ms: how long outdated work is left to finish, and how long the design must rest before it is checked.
const FIGURES_PATIENCE = 3000;
const CHECK_PATIENCE = 6000;
const REST = 350;
const PART_INTERVAL = 400; // while a number is dragged, its figures come first
const NEW_SOURCE_WATTS = 10;
const GOAL_WORDS = {
  resistance: "the least thermal resistance",
  "resistance-mass": "the least resistance × mass",
  kj: "a motor's most current density for its mass",
  "thrust-to-weight": "a drive's most thrust for its weight",
  mass: "the lightest within the limits",
  temperature: "the coolest source",
};

let current = null; // the document: see document.py
let sourceCount = { all: 0, placed: 0 };
let entryCounts = {};
let other = null; // the document that it is compared with
let simulated = null; // the text and the quality of the last simulation
let openings = 0; // so that a late answer about an earlier design is known
let job = null;
let history = []; // earlier texts, to undo to
let undone = [];
let lastTyped = null;
let edits = Promise.resolve();
let resting = null;
let partShownAt = 0;
const typed = new Map(); // by path, what has yet to be sent

const partView = new PartView(element("part"));
let otherView = null;
const form = new Form({
  type,
  add: (path) => edit(() => ({ add: path })),
  remove,
  pickFile: async (path) => {
    const { name } = await upload(await pickedFile(), current.path);
    edit(() => ({ path, text: name }));
  },
});
const face = new Face({
  move: (path, centre) => edit(() => ({ changes: { [`${path}.centre`]: centre } })),
  place,
  remove,
  select: (path) => form.reveal(path),
});

// Editing

// Edits take turns, since each is made to the text that the one before has left.
function edit(request, typedPath = null) {
  edits = edits.then(async () => {
    const shown = await ask("edit", { document: current, ...request() });
    if (shown.document.text !== current.text) {
      if (!typedPath || typedPath !== lastTyped) history.push(current.text);
      undone = [];
    }
    lastTyped = typedPath;
    show(shown, { isTyping: Boolean(typedPath) });
  }).catch(refuse);
  return edits;
}

function remove(path) {
  edit(() => ({ changes: { [path]: null } }));
}

function type(path, text) {
  const isWaiting = typed.has(path);
  typed.set(path, text);
  const request = () => {
    const latest = typed.get(path);
    typed.delete(path);
    return { path, text: latest };
  };
  if (!isWaiting) edit(request, path);
}

// A lone source that covers the face is given the place, since no other could lie beside it.
async function place(sort, keys) {
  const isTheLoneSource = sort === "source" && sourceCount.all === 1 && sourceCount.placed === 0;
  const path = `${sort}.${isTheLoneSource ? 1 : entryCounts[sort] + 1}`;
  const all = sort === "source" && !isTheLoneSource ? { power: NEW_SOURCE_WATTS, ...keys } : keys;
  await edit(() => ({ changes: Object.fromEntries(Object.entries(all).map(([key, value]) => [`${path}.${key}`, value])) }));
  form.reveal(`${path}.${sort === "source" ? "power" : "thread"}`);
}

function undo({ isRedo = false } = {}) {
  edits = edits.then(async () => {
    const [from, to] = isRedo ? [undone, history] : [history, undone];
    if (!from.length) return;
    lastTyped = null;
    to.push(current.text);
    show(await ask("edit", { document: { ...current, text: from.pop() } }));
  }).catch(refuse);
}

const isChanged = () => current && current.text !== current.original;

function show(shown, { isAnother = false, isTyping = false } = {}) {
  const isNew = isAnother || shown.document.text !== current.text || shown.document.path !== current.path;
  if (isAnother || shown.document.path !== current.path) element("path").value = shown.document.path;
  current = shown.document;
  entryCounts = Object.fromEntries(shown.form.tables.map((table) => [table.name, table.entries.length]));
  sourceCount = { all: entryCounts.source, placed: shown.marks.filter((mark) => mark.sort === "source").length };
  document.querySelector("main").hidden = false;
  document.title = `${current.path} – finforge`;
  element("text").textContent = current.text;
  element("saved").textContent = isChanged() || !current.stamp ? "not saved" : "saved";
  element("save").classList.toggle("due", isChanged());
  element("undo").disabled = !history.length;
  element("redo").disabled = !undone.length;
  sessionStorage.setItem(folder, JSON.stringify(current));
  form.show(shown.form, { isAnother, isTyping });
  face.update({ marks: shown.marks });
  if (!isNew) return;
  fade();
  for (const id of ["simulation", "choice"]) element(id).querySelector(".outdated")?.toggleAttribute("hidden", element(id).dataset.text === current.text);
  clearTimeout(resting);
  refreshFigures();
}

function begin(shown) {
  history = [];
  undone = [];
  openings += 1;
  for (const id of ["mass", "heat", "print", "details", "notices", "findings", "simulation", "choice"]) element(id).replaceChildren();
  element("print").append(pending("Checking…", ""));
  element("guesses").innerHTML = shown.html ?? "";
  element("refusal").hidden = true;
  face.update({ face: null, temperatures: {} });
  partView.clear();
  show(shown, { isAnother: true });
}

// Results

function fade() {
  for (const id of ["mass", "heat", "print", "part", "details", "notices", "findings", "compared"]) element(id).classList.add("stale");
}

function pending(headline, detail) {
  return make("div", { className: "answer pending" }, make("h3", {}, "Will it print?"), make("strong", {}, headline), make("p", {}, detail));
}

function put(id, html) {
  element(id).innerHTML = html;
  element(id).classList.remove("stale");
  const count = (selector) => element("notices-panel").querySelectorAll(selector).length;
  element("count").textContent = `(${count("li.warning, li.error")}), notes (${count("li.note")})`;
}

function explain(message, remark = "") {
  const lines = message ? message.split("\n") : [];
  const paths = form.explain(lines);
  const links = lines.map((line, index) => make("button", { onclick: () => form.reveal(paths[index]) }, line));
  element("errors").replaceChildren(...links, make("small", {}, remark));
  element("errors").hidden = !lines.length;
  face.update({ wrong: paths });
}

function putFigures(figures) {
  for (const id of ["mass", "heat", "details", "notices"]) put(id, figures[id]);
  element("answers").classList.toggle("draft", figures.is_draft);
  face.update({ face: figures.face, temperatures: figures.temperatures });
  explain(figures.unrated);
}

const refreshFigures = latestOnly(async (signal, isOutdated) => {
  const [asked, opening] = [{ document: current, draft: true }, openings];
  const options = { signal, onProgress: (activity) => (element("busy").textContent = `${activity}…`) };
  try {
    const figures = await ask("figures", asked, options);
    if (opening !== openings) return;
    putFigures(figures);
    if (isOutdated()) fade();
    if (isOutdated() && performance.now() - partShownAt < PART_INTERVAL) return;
    const view = await ask("view", asked, options);
    if (opening !== openings) return;
    partView.show(view);
    partShownAt = performance.now();
    if (isOutdated()) return;
    element("part").classList.remove("stale");
    resting = setTimeout(refreshVerdict, REST);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    if (isOutdated()) return;
    const hasPart = element("mass").hasChildNodes();
    explain(error.message, hasPart ? "The part and the faded figures are those of the last good design." : "");
    element("part").classList.remove("stale");
    if (element("print").querySelector(".pending")) element("print").replaceChildren(pending("Not checked", ""));
  } finally {
    element("busy").textContent = "";
  }
}, FIGURES_PATIENCE);

const refreshVerdict = latestOnly(async (signal) => {
  const asked = { document: current, other };
  const isOutdated = () => asked.document.text !== current.text || asked.other !== other;
  const onProgress = (activity) => isOutdated() || element("print").replaceChildren(pending("Checking…", activity));
  let shownIn = "print";
  try {
    if (element("answers").classList.contains("draft")) {
      const figures = await ask("figures", asked, { signal });
      const view = await ask("view", asked, { signal });
      if (isOutdated()) return;
      putFigures(figures);
      partView.show(view);
    }
    const verdict = await ask("verdict", asked, { signal, onProgress });
    if (isOutdated()) return;
    put("print", verdict.print);
    put("findings", verdict.findings);
    partView.mark(verdict.marks);
    if (!other) return;
    shownIn = "compared";
    const { html } = await ask("compare", asked, { signal });
    if (!isOutdated()) put("compared", html);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    if (isOutdated()) return;
    element(shownIn).replaceChildren(shownIn === "print" ? pending("Not checked", error.message) : error.message);
    element(shownIn).classList.remove("stale");
  }
}, CHECK_PATIENCE);

// Long jobs

function refuse(error) {
  if (error.name === "AbortError") return;
  element("refusal").firstElementChild.textContent = error.message;
  element("refusal").hidden = false;
}

async function runJob(title, name, body) {
  if (job) throw new Refusal("Another job is running; wait for it, or cancel it.");
  const start = performance.now();
  const say = (activity) => (element("job").querySelector("span").textContent = `${title}: ${activity.replace(`${title.toLowerCase()}: `, "")} (${Math.round((performance.now() - start) / 1000)} s)`);
  job = new AbortController();
  say("starting");
  element("refusal").hidden = true;
  element("job").hidden = false;
  try {
    return await ask(name, body, { signal: job.signal, onProgress: say });
  } finally {
    job = null;
    element("job").hidden = true;
  }
}

const upload = (file, beside) => runJob(`Reading ${file.name}`, `upload?${new URLSearchParams({ name: file.name, beside })}`, file);

// A job's result stays while the design is edited, and then says that it is outdated.
function putJob(id, html, text) {
  const remark = make("p", { className: "alert outdated", hidden: text === current.text }, "The design has changed since this was run.");
  element(id).innerHTML = html;
  element(id).dataset.text = text;
  element(id).prepend(remark);
}

async function simulate() {
  await edits;
  const asked = { document: current, quality: element("quality").value };
  const { html, view } = await runJob("Simulating", "simulate", asked);
  simulated = { text: asked.document.text, quality: asked.quality };
  putJob("simulation", html, simulated.text);
  if (view && simulated.text === current.text) partView.show(view);
}

async function choose() {
  await edits;
  const asked = { document: current, goal: element("goal").value, max_pressure: element("max-pressure").value, margin: element("margin").value };
  const { html, changes } = await runJob("Choosing", "choose", asked);
  putJob("choice", html, asked.document.text);
  element("choice").querySelectorAll("tbody tr").forEach((row, index) => {
    const onclick = () => edit(() => ({ changes: changes[index] }));
    row.cells[0].prepend(make("button", { onclick }, "Use"), " ");
  });
}

async function download(format) {
  await edits;
  const quality = simulated?.text === current.text ? simulated.quality : null;
  const { address } = await runJob(`Making the ${format === "html" ? "report" : format.toUpperCase()}`, "export", { document: current, format, quality, oriented: element("oriented").checked });
  make("a", { href: address, download: "" }).click();
}

async function compareWith(document) {
  other = document;
  element("other").hidden = element("stop-comparing").hidden = !other;
  element("compared").replaceChildren(other ? "Comparing…" : "");
  if (!other) return;
  element("other-name").textContent = other.path;
  otherView ??= new PartView(element("other-part"));
  otherView.clear();
  refreshVerdict();
  otherView.show(await ask("view", { document }));
}

// Files

const mayLeave = () => !isChanged() || confirm(`${current.path} has changes that are not saved. Leave them?`);

async function startFrom(file) {
  if (!file || !mayLeave()) return;
  element("gallery").close();
  begin(await upload(file, ""));
  showPanel("notices-panel");
}

function save() {
  edits = edits.then(async () => {
    element("refusal").hidden = true;
    const name = element("path").value.trim();
    show(await ask("save", { document: current, path: name && !name.includes(".") ? `${name}.toml` : name }));
  }).catch(refuse);
}

// After a reload, this tab's design: with its unsaved changes, or else as its file now is.
async function resumed() {
  const kept = JSON.parse(sessionStorage.getItem(folder));
  if (!kept) return null;
  const isSaved = kept.stamp && kept.text === kept.original;
  return isSaved ? ask("open", { path: kept.path }) : ask("edit", { document: kept });
}

const openGallery = () => showGallery("Start from a design", async (asked) => mayLeave() && begin(await ask("open", asked)));

function showPanel(id) {
  for (const tab of document.querySelectorAll("[role=tab]")) {
    const panel = element(tab.getAttribute("aria-controls"));
    tab.ariaSelected = panel.id === id;
    panel.hidden = panel.id !== id;
  }
}

const onClick = {
  open: openGallery,
  save,
  undo: () => undo(),
  redo: () => undo({ isRedo: true }),
  answers: () => element("answers").classList.toggle("whole"),
  simulate,
  choose,
  cancel: () => job?.abort(),
  keep: () => compareWith(current),
  pick: () => showGallery("Compare with", async (asked) => compareWith((await ask("open", asked)).document)),
  "stop-comparing": () => compareWith(null),
  "own-cad": async () => startFrom(await pickedFile()),
};
for (const [id, action] of Object.entries(onClick)) element(id).onclick = action;
for (const button of document.querySelectorAll("[data-format]")) button.onclick = () => current && download(button.dataset.format);
for (const tab of document.querySelectorAll("[role=tab]")) {
  tab.onclick = () => {
    showPanel(tab.getAttribute("aria-controls"));
    element("more").scrollIntoView(); // on a narrow screen it lies under the form
  };
}
element("refusal").lastElementChild.onclick = () => (element("refusal").hidden = true);

addEventListener("unhandledrejection", (event) => {
  if (!(event.reason instanceof Refusal || event.reason.name === "AbortError")) return;
  event.preventDefault();
  refuse(event.reason);
});
addEventListener("beforeunload", (event) => isChanged() && event.preventDefault());
addEventListener("keydown", (event) => {
  if (!current || !(event.ctrlKey || event.metaKey) || event.key !== "s") return;
  event.preventDefault();
  save();
});
addEventListener("dragover", (event) => {
  event.preventDefault();
  document.body.classList.add("dropping");
});
addEventListener("dragleave", () => document.body.classList.remove("dropping"));
addEventListener("drop", (event) => {
  event.preventDefault();
  document.body.classList.remove("dropping");
  startFrom(event.dataTransfer.files[0]);
});

showPanel("face-panel");
const { goals, folder, shown: named } = await ask("start", {});
element("goal").append(...goals.map((goal) => make("option", { value: goal }, GOAL_WORDS[goal] ?? goal)));
const first = (await resumed().catch(refuse)) ?? named;
if (first) begin(first);
else openGallery();

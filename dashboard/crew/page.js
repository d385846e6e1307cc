// A worker's page. A tap is kept on the phone until the server has answered for it, and carries an
// id, so that sending it twice counts once. Text is only ever set as text.
"use strict";
const POLL_MS = 4000, TIMEOUT_MS = 8000, TAPS_AT_ONCE = 10, DOUBLE_TAP_MS = 700;
const address = location.pathname.replace(/\/$/, "") + "/tasks";
const $ = (selector) => document.querySelector(selector);

// `seen` is the list that the worker last knew, against which changes are marked.
let kept = { tasks: null, seen: null, queue: [], last: null };
try { kept = JSON.parse(localStorage.getItem(address)) || kept; } catch {}
let trouble = "", ended = "", sending = false, panel = "usual", shown = "", changedAt = 0;

function save() {
  try { localStorage.setItem(address, JSON.stringify(kept)); } catch {}
}

const keyOf = (step) => `${step.report} ${step.move}`;
const inWords = (step) => `${step.action}: ${step.where}`;

// The server's list, less what the taps on their way have dealt with.
function stepsLeft() {
  return kept.tasks.steps.filter((step) => !kept.queue.some(
    (tap) => tap.move && tap.move === step.move && (tap.kind !== "started" || step.report === "started")));
}

function markOf(step) {
  const before = kept.seen.find((other) => keyOf(other) === keyOf(step));
  if (!step.move) return "";
  if (!before) return "New";
  if (before.car !== step.car) return "Other car";
  return before.time === step.time ? "" : `Was ${before.time}`;
}

function takenOff() {
  const left = new Set([...kept.tasks.steps.map((step) => step.move), ...kept.tasks.closed, ...kept.queue.map((tap) => tap.move)]);
  const gone = kept.seen.filter((step) => step.move && !left.has(step.move));
  return gone.filter((step, at) => gone.findIndex((other) => other.move === step.move) === at);
}

function element(tag, text, parent, className = "") {
  return parent.appendChild(Object.assign(document.createElement(tag), { textContent: text, className }));
}

function say(selector, text) {
  $(selector).hidden = !text;
  $(`${selector} p`).textContent = text;
}

function draw() {
  const waiting = kept.queue.length ? ` ${kept.queue.length} of your reports will be sent when it is back.` : "";
  say("#signal", ended || (trouble && trouble + waiting));
  const tasks = ended ? null : kept.tasks;
  const steps = tasks ? stepsLeft() : [];
  const next = steps.find((step) => step.move);
  const later = next ? steps.slice(steps.indexOf(next) + 1) : [];
  $("#next").hidden = !next;
  $("#rest").hidden = !later.length;
  $("#steps").replaceChildren();
  say("#last", (tasks && kept.last && `You reported: ${kept.last.words}`) || "");
  say("#nothing", !tasks || next ? "" : tasks.out ? "You are signed off for today." : "You have no tasks now. Keep this page open: new ones appear here.");
  drawChanges(tasks, steps);
  if (!tasks) return;
  $("#name").textContent = tasks.name;
  $("#day").textContent = `${tasks.day}. Plan version ${tasks.version}. Moves done: ${tasks.done}.`;
  if (next) drawNext(next, steps.slice(0, steps.indexOf(next)));
  for (const step of later) {
    const item = element("li", "", $("#steps"));
    element("time", step.time, item);
    const text = element("div", inWords(step), item);
    if (markOf(step)) element("mark", markOf(step), text);
    if (step.car) element("p", `Car ${step.car}`, text, "quiet");
  }
}

function drawChanges(tasks, steps) {
  const gone = tasks && !tasks.out ? takenOff() : [];
  $("#changes").hidden = !(gone.length || steps.some(markOf));
  $("#changes ul").replaceChildren();
  for (const step of gone) element("li", `Taken off: ${step.time}, ${step.where}`, $("#changes ul"));
}

function drawNext(step, before) {
  // A second press, or a plan that changes under the thumb, must not report on the wrong task.
  if (shown && shown !== keyOf(step)) [panel, changedAt] = ["usual", Date.now()];
  shown = keyOf(step);
  $("#done").disabled = Date.now() - changedAt < DOUBLE_TAP_MS;
  if ($("#done").disabled) setTimeout(draw, DOUBLE_TAP_MS);
  $("#first").textContent = before.map((first) => `${first.time} ${inWords(first)}. ${first.detail}`).join(" ");
  $("#action").textContent = `${step.time} ${step.action}`;
  if (markOf(step)) element("mark", markOf(step), $("#action"));
  $("#where").textContent = step.where;
  $("#car").textContent = step.car && `Car ${step.car}`;
  $("#detail").textContent = step.detail;
  $("#navigate").href = step.directions;
  for (const name of ["usual", "reasons", "delays"]) $(`#${name}`).hidden = name !== panel;
}

function report(tap, words) {
  const id = Array.from(crypto.getRandomValues(new Uint32Array(3)), (n) => n.toString(16).padStart(8, "0")).join("");
  kept.queue.push({ ...tap, id, at: Date.now() });
  kept.last = words ? { id, words } : null;
  panel = "usual";
  save();
  draw();
  sync();
}

async function sync() {
  if (sending) return;
  sending = true;
  const taps = kept.queue.slice(0, TAPS_AT_ONCE);
  taps.forEach((tap) => (tap.sent = true));
  save();
  const stop = new AbortController();
  const timer = setTimeout(() => stop.abort(), TIMEOUT_MS);
  try {
    const body = JSON.stringify(taps.map((tap) => ({ ...tap, ago: (Date.now() - tap.at) / 1000 })));
    const response = await fetch(address, { signal: stop.signal, ...(taps.length && { method: "POST", body }) });
    const answer = await response.json();
    ended = response.status === 404 ? answer.error : "";
    trouble = response.ok ? "" : "The server is not answering.";
    if (response.ok) {
      kept.queue = kept.queue.filter((tap) => !taps.includes(tap));
      kept.tasks = answer;
      kept.seen ??= answer.steps;
      save();
    }
  } catch {
    trouble = "No signal.";
  }
  clearTimeout(timer);
  sending = false;
  draw();
  if (kept.queue.length && !trouble) sync();
}

document.addEventListener("click", function ({ target }) {
  const step = kept.tasks && stepsLeft().find((each) => each.move);
  const { opens, reason, minutes } = target.dataset;
  if (opens) panel = opens;
  if (target.id === "done") report({ kind: step.report, move: step.move }, `done, ${step.where}.`);
  if (minutes) report({ kind: "late", minutes: Number(minutes) }, `${minutes} minutes late.`);
  if (reason) {
    report({ kind: "failed", move: step.move, reason, note: $("#note").value.toWellFormed?.() ?? $("#note").value }, `${reason}, ${step.where}.`);
    $("#note").value = "";
  }
  if (target.id === "seen") kept.seen = kept.tasks.steps;
  if (target.id === "undo") {
    const { id } = kept.last;
    const unsent = kept.queue.some((tap) => tap.id === id && !tap.sent);
    kept.queue = kept.queue.filter((tap) => tap.id !== id);
    unsent ? (kept.last = null) : report({ kind: "undo", undoes: id });
  }
  save();
  draw();
});
addEventListener("online", sync);
document.addEventListener("visibilitychange", () => document.hidden || sync());
setInterval(sync, POLL_MS);
draw();
sync();

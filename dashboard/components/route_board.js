// The timeline that is worked on: bars to choose and drag, by mouse or keys, and the day's clock.
// It hears of clicks on the map, and tells the map the time, through events on the window.
// A schedule's board has no clock, and its bars are also dragged in time.
const MINUTES_A_SECOND = 30, DRAG_PIXELS = 6, KEY_MINUTES = 10, LONG_ROWS = 40;
const clock = (minutes) => [minutes / 60, minutes % 60].map((n) => String(Math.floor(n)).padStart(2, "0")).join(":");

function make(tag, parent, className = "", text = "") {
  return parent.appendChild(Object.assign(document.createElement(tag), { className, textContent: text }));
}

function setUp(parent) {
  const board = make("div", parent, "route-board");
  const bar = make("div", board, "controls");
  board.play = make("button", bar, "", "Play");
  board.slider = Object.assign(make("input", bar), { type: "range", ariaLabel: "Time of day" });
  board.whole = make("button", bar, "", "Whole day");
  board.rows = make("div", board, "rows");
  board.axis = make("div", board, "axis");
  board.key = make("div", board, "key");
  board.said = Object.assign(make("div", board, "said"), { role: "status" });
  board.slider.oninput = () => (pause(board), setTime(board, Number(board.slider.value)));
  board.whole.onclick = () => (pause(board), setTime(board, null));
  board.play.onclick = () => (board.timer ? pause(board) : play(board));
  board.rows.onpointerdown = (event) => press(board, event);
  board.rows.onkeydown = (event) => pressKey(board, event);
  window.evreloTime = null;
  const hear = ({ detail }) => (board.isConnected ? board.send("choose", ...detail) : removeEventListener("evrelo-choose", hear));
  addEventListener("evrelo-choose", hear);
  return board;
}

function setTime(board, time) {
  window.evreloTime = time;
  board.slider.value = time ?? board.data.first;
  board.slider.ariaValueText = time === null ? "The whole day" : clock(time);
  board.whole.textContent = time === null ? "Whole day" : `${clock(time)} ✕`;
  board.whole.disabled = time === null;
  board.style.setProperty("--now", time === null ? "-9999px" : board.along(time));
  dispatchEvent(new CustomEvent("evrelo-time", { detail: time }));
}

function play(board) {
  const { first, last } = board.data;
  let time = window.evreloTime < last ? (window.evreloTime ?? first) : first;
  board.play.textContent = "Pause";
  board.timer = setInterval(function () {
    time = Math.min(last, time + MINUTES_A_SECOND / 10);
    if (time === last || !board.isConnected) pause(board);
    if (board.isConnected) setTime(board, time);
  }, 100);
}

function pause(board) {
  board.timer = clearInterval(board.timer);
  board.play.textContent = "Play";
}

function draw(board) {
  const { rows, first, last, ticks, height, marks, ofTasks, shade } = board.data;
  board.classList.toggle("of-tasks", Boolean(ofTasks));
  board.classList.toggle("long", rows.length > LONG_ROWS);
  const hadFocus = board.rows.contains(document.activeElement) && document.activeElement.dataset.key;
  board.along = (time) => `${(100 * (time - first)) / (last - first)}%`;
  const place = (box, from, until) => Object.assign(box.style, { left: board.along(from), width: board.along(first + until - from) });
  board.style.height = `${height}px`;
  board.style.setProperty("--row", `${Math.max(15, Math.min(46, (height - (ofTasks ? 50 : 82)) / rows.length))}px`);
  Object.assign(board.slider, { min: first, max: last });
  board.rows.replaceChildren();
  board.delay = 0;
  for (const { key, name, colour, hours, idle, chosen, dimmed, spells, moves } of rows) {
    const row = make("div", board.rows, `row ${dimmed ? "dimmed" : ""}`);
    Object.assign(row.dataset, { worker: key, name });
    row.style.setProperty("--own", colour);
    const label = make("button", row, "name", name);
    if (hours && (height - 50) / rows.length >= 28) make("small", label, "", hours);
    Object.assign(label, { title: name, ariaPressed: chosen }).dataset.key = `worker ${key}`;
    const lane = make("div", row, "lane");
    if (shade) place(make("i", lane, "shade"), ...shade);
    for (const tick of ticks) make("i", lane, "tick").style.left = board.along(tick);
    for (const [look, from, until] of spells) place(make("i", lane, look), from, until);
    for (const move of moves) {
      const box = make("button", lane, `move ${move.looks}`);
      Object.assign(box, { title: move.words, ariaLabel: move.words, ariaPressed: move.looks.includes("chosen") });
      Object.assign(box.dataset, { key: `move ${move.key}`, move: move.key, from: move.from });
      place(box, move.from, move.until);
    }
    if (!moves.length) make("span", lane, "idle", idle ?? "No route");
  }
  const stops = [...board.rows.querySelectorAll("button")];
  const current = stops.find((stop) => stop.dataset.key === hadFocus) ?? board.rows.querySelector("[aria-pressed=true]") ?? stops[0];
  for (const stop of stops) stop.tabIndex = stop === current ? 0 : -1;
  if (hadFocus) current?.focus({ preventScroll: true });
  const pressed = board.rows.querySelector("[aria-pressed=true]")?.closest(".row");
  if (pressed && Math.abs(pressed.offsetTop - board.rows.scrollTop - board.rows.clientHeight / 2) > board.rows.clientHeight / 2 - 15) {
    board.rows.scrollTop = pressed.offsetTop - board.rows.clientHeight / 2;
  }
  board.axis.replaceChildren();
  for (const tick of ticks) make("span", board.axis, "", clock((tick + 1440) % 1440)).style.left = board.along(tick);
  board.key.replaceChildren();
  for (const [look, meaning] of marks) make("span", board.key, "", meaning).prepend(make("i", board.key, look));
  setTime(board, ofTasks ? null : window.evreloTime);
}

function aimAt(board, row) {
  board.rows.querySelector(".target")?.classList.remove("target");
  row?.classList.add("target");
}

// A task is shown so many minutes later, with the time at which it would start.
function delay(board, box, minutes) {
  const from = Number(box.dataset.from), { first, last } = board.data;
  const start = Math.max(first, Math.min(last, Math.round(from + minutes)));
  board.delay = minutes ? start - from : 0;
  box.style.left = board.along(from + board.delay);
  minutes ? (box.dataset.start = clock(start)) : delete box.dataset.start;
}

function letGo(board, box) {
  aimAt(board, null);
  if (board.data.ofTasks && box.dataset.move) delay(board, box, 0);
}

function give(board, box) {
  const target = board.rows.querySelector(".target");
  const start = board.delay ? [Number(box.dataset.from) + board.delay] : [];
  letGo(board, box);
  if (target && (target !== box.closest(".row") || start.length)) board.send("give", box.dataset.move, target.dataset.worker, ...start);
  return Boolean(target);
}

function choose(board, box) {
  const [kind, key] = box.dataset.move === undefined ? ["worker", box.closest(".row").dataset.worker] : ["move", box.dataset.move];
  box.ariaPressed === "true" ? board.send("choose", "", "") : board.send("choose", kind, key);
}

function press(board, down) {
  const box = down.target.closest("button");
  if (!box || down.button) return;
  let isDragged = false;
  box.setPointerCapture(down.pointerId);
  box.onpointermove = function (event) {
    const aside = board.data.ofTasks && Math.abs(event.clientX - down.clientX) > DRAG_PIXELS ? event.clientX - down.clientX : 0;
    isDragged ||= box.matches(".move:not(.fixed)") && (aside !== 0 || Math.abs(event.clientY - down.clientY) > DRAG_PIXELS);
    if (!isDragged) return;
    if (board.data.ofTasks) delay(board, box, (aside * (board.data.last - board.data.first)) / box.parentElement.clientWidth);
    box.style.translate = `0 ${event.clientY - down.clientY}px`;
    const under = (row) => ((edge) => edge.top <= event.clientY && event.clientY < edge.bottom)(row.getBoundingClientRect());
    aimAt(board, [...board.rows.children].find(under));
  };
  box.onpointerup = box.onpointercancel = function (event) {
    box.onpointermove = box.onpointerup = box.onpointercancel = null;
    box.style.translate = "";
    if (event.type === "pointercancel") return letGo(board, box);
    isDragged ? give(board, box) : choose(board, box);
  };
}

function pressKey(board, event) {
  const box = event.target, row = box.closest(".row"), key = event.key.toLowerCase();
  const isOpen = box.matches(".move:not(.fixed)");
  const beside = (from) => (key === "arrowup" ? from.previousElementSibling : from.nextElementSibling) ?? from;
  const stops = (of) => [...of.querySelectorAll("button")];
  const gap = (other) => Math.abs((other.dataset.from ?? -1e4) - (box.dataset.from ?? -1e4));
  let next = null;
  if ((key === "arrowleft" || key === "arrowright") && event.shiftKey && isOpen && board.data.ofTasks) {
    aimAt(board, board.rows.querySelector(".target") ?? row);
    delay(board, box, (board.delay ?? 0) + (key === "arrowleft" ? -KEY_MINUTES : KEY_MINUTES));
    board.said.textContent = `Enter starts this task at ${clock(Number(box.dataset.from) + board.delay)}.`;
  } else if (key === "arrowleft" || key === "arrowright") next = stops(row)[stops(row).indexOf(box) + (key === "arrowleft" ? -1 : 1)];
  else if ((key === "arrowup" || key === "arrowdown") && event.shiftKey && isOpen) {
    const target = beside(board.rows.querySelector(".target") ?? row);
    aimAt(board, target);
    target.scrollIntoView({ block: "nearest" });
    board.said.textContent = `Enter gives this move to ${target.dataset.name}.`;
  } else if (key === "arrowup" || key === "arrowdown") next = stops(beside(row)).sort((a, b) => gap(a) - gap(b))[0];
  else if (key === "enter" || key === " ") give(board, box) || choose(board, box);
  else if (key === "escape") board.rows.querySelector(".target") ? letGo(board, box) : board.send("choose", "", "");
  else if (key === "z" && (event.ctrlKey || event.metaKey)) board.send("undo");
  else if ((key === "delete" || key === "backspace") && isOpen) board.send("drop", box.dataset.move);
  else if (key === "l" && isOpen && !event.ctrlKey && !event.metaKey) board.send("lock", box.dataset.move);
  else return;
  event.preventDefault();
  if (next) {
    letGo(board, box);
    [box.tabIndex, next.tabIndex] = [-1, 0];
    next.focus();
  }
}

export default function ({ data, parentElement, setTriggerValue }) {
  const board = parentElement.querySelector(".route-board") ?? setUp(parentElement);
  board.send = (...action) => setTriggerValue("action", action);
  const text = JSON.stringify(data);
  if (text === board.drawn) return; // or a drag would end whenever the page runs
  [board.data, board.drawn] = [data, text];
  draw(board);
}

// What each press does, and the start of the page.
let installPrompt = null;

function newTap(fields) {
  const id = Array.from(crypto.getRandomValues(new Uint32Array(3)), (n) => n.toString(16).padStart(8, "0")).join("");
  return { id, date: kept("tasks").date, ...fields };
}

function report(fields) {
  const tap = newTap(fields);
  const where = $("#where").textContent;
  const { move } = view.step;
  keep("last", { tap, where, move, restores: takenBy(tap, stepsLeft(kept("tasks"))), chosen: kept("chosen")?.[move] });
  if (tap.kind === "started") choose(view.step, view.car);
  enqueue(tap, { where });
  view.panel = "usual";
}

function reportOnTheMove(fields) {
  report({ move: view.step.move, car: view.car?.id ?? "", ...fields });
}

// The report is sent all the same, and then taken back: it may have arrived, its answer lost.
function undo() {
  const { tap, move, restores, chosen } = kept("last");
  keep("last", null);
  keep("seen", withRestored(kept("seen") ?? [], restores));
  choose({ move }, chosen);
  enqueue(newTap({ kind: "undo", undoes: tap.id, date: tap.date }), { restores });
}

function takeNote() {
  const note = $("#note").value;
  $("#note").value = "";
  return note.toWellFormed?.() ?? note;
}

function press(button) {
  const { opens, reason, minutes, spare } = button.dataset;
  if (opens) view.panel = opens;
  if (spare) choose(view.step, spare === view.step.vehicle?.id ? null : otherCars(view.step).find((car) => car.id === spare));
  if (minutes) report({ kind: "late", minutes: Number(minutes) });
  if (reason) reportOnTheMove({ kind: "failed", reason, note: takeNote() });
  if (button.id === "done") reportOnTheMove({ kind: view.step.report });
  if (button.id === "undo" && kept("last")) undo();
  if (button.id === "seen") keep("seen", stepsLeft(kept("tasks")));
  if (button.id === "noted") notCounted().forEach(({ tap }) => forgetTap(tap.id));
  if (button.id === "install") installPrompt.prompt().finally(() => (button.hidden = true));
}

document.addEventListener("click", (event) => {
  if ($("#controls").disabled) return event.preventDefault();
  const button = event.target.closest("button");
  if (!button) return;
  ignorePressesBriefly();
  press(button);
  draw();
  scrollTo(0, 0);
  if (queueOf(LINK).length) sync();
});

function setUp() {
  document.documentElement.lang = LANGUAGE;
  document.title = say("title");
  for (const each of document.querySelectorAll("[data-says]")) each.textContent = say(each.dataset.says);
  for (const each of document.querySelectorAll("[data-minutes]")) each.textContent = say("minutes", { count: Number(each.dataset.minutes) });
  $("#note").placeholder = $("#note").ariaLabel = say("note_first");
  $("#translated").hidden = LANGUAGE === "en";
  Object.assign(element("link", "", document.head), { rel: "manifest", href: `${LINK}/manifest.json` });
  // Over plain HTTP there is none, and the page works for as long as it stays open.
  navigator.serviceWorker?.register(`${FOLDER}service-worker.js`).catch(() => {});
}

addEventListener("beforeinstallprompt", (event) => {
  event.preventDefault();
  installPrompt = event;
  $("#install").hidden = false;
});
addEventListener("online", sync);
addEventListener("storage", draw);
document.addEventListener("visibilitychange", sync);
setInterval(sync, POLL_MS);
setUp();
takeOverOldQueues();
draw();
sync();

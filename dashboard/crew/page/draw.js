// The page, from what is kept. Text is only ever set as text. Whatever comes and goes stands below
// the next task, so that the task stays at the top and its buttons stay where they are.
const $ = (selector) => document.querySelector(selector);
const DOUBLE_TAP_MS = 600;
const TAKEN_OFF_SHOWN = 3;

// `step` and `car` are those on the screen, and so those that a press is about.
const view = { panel: "usual", step: null, car: null, trouble: "", hasEnded: false };
let calming = 0;

// A second press, or a plan that changes under the thumb, must not hit what has just appeared.
function ignorePressesBriefly() {
  $("#controls").disabled = true;
  clearTimeout(calming);
  calming = setTimeout(() => ($("#controls").disabled = false), DOUBLE_TAP_MS);
}

function element(tag, text, parent, className = "") {
  return parent.appendChild(Object.assign(document.createElement(tag), { textContent: text, className }));
}

function show(selector, text) {
  $(selector).hidden = !text;
  ($(`${selector} > p`) ?? $(selector)).textContent = text || "";
}

// A button that is replaced between a press and its release gets no click.
function refill(selector, items, add) {
  const box = $(selector);
  const content = JSON.stringify(items);
  if (box.content === content) return;
  box.content = content;
  box.replaceChildren();
  for (const item of items) add(item, box);
}

const placeOf = (step) => (step.is_depot ? say("depot") : step.where);
const plateOf = (car) => (car?.plate ? say("car", car) : "");
const batteryOf = (car) => (typeof car?.battery === "number" ? say("note.battery", car) : "");
const inWords = (step) => say("step_at", { action: sayPhrase(step.what), place: placeOf(step) });

function reportInWords({ tap, where }) {
  if (tap.kind === "undo") return say("report.undo");
  if (tap.kind === "late") return say("report.late", { count: tap.minutes });
  const code = tap.kind === "failed" ? `reason.${tap.reason}` : `report.${tap.kind}`;
  return [say(code) || tap.reason, where].filter(Boolean).join(", ");
}

function draw() {
  const tasks = kept("tasks");
  const steps = tasks ? stepsLeft(tasks) : [];
  const seen = kept("seen") ?? steps;
  const next = steps.find((step) => step.move);
  const buttonsWereAt = $("#done").offsetTop;
  drawHeading(tasks);
  drawBefore(next ? steps.slice(0, steps.indexOf(next)) : steps);
  drawNext(next, seen);
  drawLater(next ? steps.slice(steps.indexOf(next) + 1) : [], seen);
  drawChanges(tasks, steps, seen);
  drawReports(tasks);
  show("#called-off", tasks?.called_off && say("called_off"));
  show("#nothing", tasks && !next && say(tasks.out ? "signed_off" : "no_tasks"));
  show("#ended", view.hasEnded && say("ended"));
  if ($("#done").offsetTop !== buttonsWereAt) ignorePressesBriefly();
}

function drawHeading(tasks) {
  $("#name").textContent = !tasks ? say("title") : tasks.number ? say("worker", tasks) : tasks.name;
  show("#day", tasks && `${tasks.city}, ${longDate(tasks.date)}`);
  show("#ahead", tasks?.days_ahead > 0 && say("ahead", { count: tasks.days_ahead }));
  show("#tally", tasks?.version && sentences([say("version", tasks), say("tally", { count: tasks.done })]));
  Object.assign(document.body.dataset, { date: tasks?.date ?? "", version: tasks?.version ?? "", queued: queueOf(LINK).length });
}

// Steps that need no report: setting out, a break, the van, the way back.
function drawBefore(steps) {
  refill("#first", steps, (step, box) => {
    const text = listed(step, box);
    if (step.notes.length) element("p", sentences(step.notes.map(sayPhrase)), text);
    if (step.way) Object.assign(element("a", say("navigate"), element("p", "", text)), { href: step.directions, target: "_blank", rel: "noreferrer" });
  });
}

function listed(step, box) {
  const item = element("li", "", box);
  Object.assign(item.dataset, { code: step.what.code, move: step.move, report: step.report });
  element("time", clock(step.minute), item);
  return element("div", inWords(step), item);
}

function drawNext(step, seen) {
  const car = step && carOf(step);
  const isSame = view.step && step ? keyOf(view.step) === keyOf(step) : !view.step && !step;
  if (!isSame) view.panel = "usual";
  if (!isSame || view.car?.id !== car?.id) ignorePressesBriefly();
  Object.assign(view, { step, car });
  $("#next").hidden = !step;
  Object.assign($("#next").dataset, { code: step?.what.code ?? "", move: step?.move ?? "", report: step?.report ?? "", car: car?.id ?? "" });
  if (!step) return;
  const spare = step.at_car && car?.directions && car.id !== step.vehicle?.id ? car : null;
  $("#action").textContent = `${clock(step.minute)} ${sayPhrase(step.what)}`;
  if (markOf(step, seen)) element("mark", markOf(step, seen), $("#action"));
  $("#where").textContent = spare ? spare.where : placeOf(step);
  show("#car", plateOf(car));
  $("#detail").textContent = sentences([
    step.at_car && batteryOf(car),
    ...(spare ? [] : step.finding.map(sayPhrase)),
    spare?.is_elsewhere && step.report === "done" && say("bring_to", { place: placeOf(step) }),
    ...step.notes.map(sayPhrase),
    !spare && step.way && step.km && say(`by.${step.way}`, step),
  ]);
  $("#navigate").href = (spare ?? step).directions;
  refill("#reason-buttons", step.reasons, (reason, box) => (element("button", say(`reason.${reason}`), box).dataset.reason = reason));
  drawSpares(step);
  for (const name of ["usual", "reasons", "delays"]) $(`#${name}`).hidden = name !== view.panel;
}

function drawSpares(step) {
  const cars = otherCars(step);
  $("#spares").hidden = !cars.length;
  refill("#spare-buttons", cars.map((car) => ({ where: placeOf(step), ...car })), (car, box) => {
    const button = element("button", plateOf(car) || say("unnamed_car"), box, "spare");
    button.dataset.spare = car.id;
    const place = car.metres ? say("away", { place: car.where, metres: car.metres }) : car.where;
    element("span", sentences([car.is_earlier && say("earlier_car"), batteryOf(car), place]), button, "quiet");
  });
}

function drawLater(steps, seen) {
  $("#rest").hidden = !steps.length;
  const rows = steps.map((step) => ({ step, mark: markOf(step, seen), car: carOf(step) }));
  refill("#steps", rows, ({ step, mark, car }, box) => {
    const text = listed(step, box);
    if (mark) element("mark", mark, text);
    const notes = step.move ? [plateOf(car) && `${plateOf(car)}.`, step.at_car && batteryOf(car)] : step.notes.map(sayPhrase);
    if (sentences(notes)) element("p", sentences(notes), text, "quiet");
  });
}

function drawChanges(tasks, steps, seen) {
  const gone = tasks && !tasks.out ? takenOff(tasks, seen) : [];
  $("#changes").hidden = !(gone.length || steps.some((step) => markOf(step, seen)));
  const lines = gone.slice(0, TAKEN_OFF_SHOWN).map((step) => say("taken_off", { time: step.minute, place: placeOf(step) }));
  if (gone.length > lines.length) lines.push(say("more_taken_off", { count: gone.length - lines.length }));
  refill("#changes ul", lines, (line, box) => element("li", line, box));
}

function drawReports(tasks) {
  const last = kept("last");
  show("#last", last && last.tap.date === tasks?.date && say("you_reported", { report: reportInWords(last) }));
  const waiting = queueOf(LINK).length;
  show("#signal", view.trouble && sentences([
    say(view.trouble),
    waiting && say("waiting", { count: waiting }),
    waiting && unstored.size && say("keep_open"),
    tasks && say("as_of", { at: phoneClock.format(tasks.askedAt) }),
  ]));
  // A link that the server does not know may be known again, so its reports stay in the queue.
  const lost = [...notCounted(), ...(view.hasEnded ? queueOf(LINK) : [])];
  $("#not-counted").hidden = !lost.length;
  $("#noted").hidden = !notCounted().length;
  refill("#not-counted ul", lost, (entry, box) => {
    const fate = entry.fate ?? "refused";
    element("li", `${phoneClock.format(entry.at)} ${reportInWords(entry)}. ${say(`fate.${fate}`)}`, box).dataset.fate = fate;
  });
}

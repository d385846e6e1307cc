// The worker's list: the server's last answer, with the taps that it has not answered for yet.
const NOTICEABLE_MINUTES = 5;

const keyOf = (step) => `${step.report} ${step.move}`;

function isDealtWith(step, tap) {
  return Boolean(tap.move) && tap.move === step.move && (tap.kind !== "started" || step.report === "started");
}

// The steps that a report takes off: its own, and the breaks and vans that came before them.
function takenBy(tap, steps) {
  const first = steps.findIndex((step) => isDealtWith(step, tap));
  return steps.filter((step, at) => isDealtWith(step, tap) || (!step.move && at < first));
}

function stepsLeft(tasks) {
  const queue = queueOf(LINK).filter(({ tap }) => (tap.date ?? tasks.date) === tasks.date);
  const undone = new Set(queue.map(({ tap }) => tap.undoes));
  let steps = tasks.steps;
  for (const { tap, restores } of queue) {
    if (tap.kind === "undo") {
      steps = withRestored(steps, restores ?? []);
    } else if (!undone.has(tap.id)) {
      const taken = takenBy(tap, steps);
      steps = steps.filter((step) => !taken.includes(step));
    }
  }
  return steps;
}

// The server's answer may be from after the report, and then no longer has its steps.
function withRestored(steps, restores) {
  const keys = new Set(restores.filter((step) => step.move).map(keyOf));
  const isMissing = [...keys].some((key) => !steps.some((step) => keyOf(step) === key));
  return isMissing ? [...restores, ...steps.filter((step) => !keys.has(keyOf(step)))] : steps;
}

// The car that the worker chose or took, until the server says which they are driving.
function carOf(step) {
  return (!step.under_way && kept("chosen")?.[step.move]) || step.vehicle;
}

function choose(step, car) {
  keep("chosen", { ...kept("chosen"), [step.move]: car ?? undefined });
}

// The task's own car, if they chose another; the spare ones; and the one that the task had before,
// since a feed stops listing a car when the worker unlocks it.
function otherCars(step) {
  if (step.under_way || !step.at_car) return [];
  const before = seenAs(step);
  const earlier = before?.vehicle?.plate && { ...before.vehicle, battery: null, is_earlier: true, where: before.where, directions: before.directions };
  const own = step.vehicle && (step.vehicle.plate || step.vehicle.battery !== null) && step.vehicle;
  const cars = [own, ...step.spares, earlier].filter((car) => car && car.id !== carOf(step)?.id);
  return cars.filter((car, at) => cars.findIndex((other) => other.id === car.id) === at);
}

const seenAs = (step) => kept("seen")?.find((other) => keyOf(other) === keyOf(step));

function markOf(step, seen) {
  if (!step.move) return "";
  const before = seen.find((other) => keyOf(other) === keyOf(step));
  if (!before) return say("mark.new");
  const isTheirChoice = step.under_way || carOf(step) !== step.vehicle;
  if (step.at_car && before.car !== step.car && !isTheirChoice) return say("mark.other_car");
  return Math.abs(before.minute - step.minute) < NOTICEABLE_MINUTES ? "" : say("mark.was", { time: before.minute });
}

// The first step of each move that the worker knew, and that the plan no longer has for them.
function takenOff(tasks, seen) {
  const queued = queueOf(LINK).map(({ tap }) => tap.move);
  const left = new Set([...tasks.steps.map((step) => step.move), ...tasks.closed, ...queued]);
  const gone = seen.filter((step) => step.move && !left.has(step.move));
  return gone.filter((step, at) => gone.findIndex((other) => other.move === step.move) === at);
}

// A tap stays on the phone until the server has answered for it. It carries an id, so that sending
// it twice, or from two tabs, counts once.
const POLL_MS = 4000;
const TIMEOUT_MS = 8000;
const TAPS_AT_ONCE = 10;

let isSending = false;
let tapsAtOnce = TAPS_AT_ONCE;
let notBefore = 0;
const unknownLinks = new Set();

async function ask(link, entries) {
  const stop = new AbortController();
  const timer = setTimeout(() => stop.abort(), TIMEOUT_MS);
  const body = JSON.stringify(entries.map(({ tap, at }) => ({ ...tap, ago: (Date.now() - at) / 1000 })));
  try {
    const response = await fetch(`${link}/tasks`, { signal: stop.signal, ...(entries.length && { method: "POST", body }) });
    if (response.status === 429) notBefore = performance.now() + 1000 * (Number(response.headers.get("Retry-After")) || 5);
    // A proxy's own page is no answer, whatever its status.
    const answer = await response.json().catch(() => null);
    return { status: answer?.steps || answer?.error ? response.status : 502, answer };
  } catch {
    return { status: 0 };
  } finally {
    clearTimeout(timer);
  }
}

function settle(entries, { held = [], refused = [] }) {
  for (const entry of entries) {
    const { id, undoes } = entry.tap;
    const fate = held.includes(id) ? "held" : refused.includes(id) ? "refused" : "";
    // A report that did not count, and was undone, is nothing to tell of.
    const isMoot = undoes && read(TAP + undoes);
    if (isMoot) forgetTap(undoes);
    if (fate && !isMoot) keepTap({ ...entry, link: LINK, fate });
    else forgetTap(id);
    if (fate && kept("last")?.tap.id === id) keep("last", null);
  }
}

function takeList(answer, askedAt) {
  const before = kept("tasks");
  // Another tab may have asked later, and been answered sooner.
  if (before && askedAt < before.askedAt && before.askedAt <= Date.now()) return;
  const isNewShift = before?.date !== answer.date;
  if (isNewShift || !before.version) keep("seen", answer.steps);
  const open = new Set(answer.steps.filter((step) => !step.under_way).map((step) => step.move));
  const chosen = Object.entries(kept("chosen") ?? {}).filter(([move]) => open.has(move) && !isNewShift);
  keep("chosen", Object.fromEntries(chosen));
  keep("tasks", { ...answer, askedAt });
}

// Whether it is worth asking again at once.
async function exchange(link) {
  const entries = queueOf(link).slice(0, tapsAtOnce);
  const askedAt = Date.now();
  const { status, answer } = await ask(link, entries);
  const isUnreadable = status === 400 || status === 413;
  const isAnswered = status === 200 || (status === 404 && answer.ended);
  if (link === LINK) {
    view.trouble = status === 0 ? "no_signal" : status === 200 || status === 404 || isUnreadable ? "" : "no_server";
    if (status === 200) takeList(answer, askedAt);
    if (status === 404) endThePage();
  }
  if (isAnswered) settle(entries, answer);
  else if (status === 404) unknownLinks.add(link);
  // One tap that cannot be read must not hold up the others for ever.
  else if (isUnreadable && entries.length > 1) tapsAtOnce = 1;
  else if (isUnreadable) settle(entries, { refused: entries.map(({ tap }) => tap.id) });
  return (isAnswered || isUnreadable) && queueOf(link).length > 0;
}

function endThePage() {
  view.hasEnded = true;
  for (const name of ["tasks", "seen", "chosen", "last"]) keep(name, null);
}

// A link that has ended is asked only while it has taps to hand over. So is any other link of this
// phone's, since a worker who has been given a new one will not open the old page again.
function linksToAsk() {
  const withTaps = allTaps().filter((entry) => !entry.fate).map((entry) => entry.link);
  const own = view.hasEnded || document.hidden ? [] : [LINK];
  return [...new Set([...withTaps, ...own])].filter((link) => !unknownLinks.has(link));
}

async function sync() {
  if (isSending || performance.now() < notBefore) return;
  isSending = true;
  try {
    for (const link of linksToAsk()) {
      while (await exchange(link)) draw();
    }
  } finally {
    isSending = false;
    tapsAtOnce = TAPS_AT_ONCE;
    draw();
  }
}

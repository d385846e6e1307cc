// What the phone keeps. Each tap is an entry of its own and nothing is held in between, so that
// two tabs cannot overwrite each other's, and a tab that is discarded loses nothing.
const LINK = location.pathname.replace(/\/$/, "");
const FOLDER = LINK.slice(0, LINK.lastIndexOf("/") + 1);
const TAP = `tap ${FOLDER} `;
// For a browser that refuses to store anything.
const unstored = new Map();

function read(key) {
  try {
    return JSON.parse(unstored.get(key) ?? localStorage.getItem(key));
  } catch {
    return null;
  }
}

function write(key, value) {
  unstored.delete(key);
  try {
    if (value === null) localStorage.removeItem(key);
    else localStorage.setItem(key, JSON.stringify(value));
  } catch {
    if (value !== null) unstored.set(key, JSON.stringify(value));
  }
}

function storedKeys() {
  try {
    return [...new Set([...Object.keys(localStorage), ...unstored.keys()])];
  } catch {
    return [...unstored.keys()];
  }
}

// Of this link: `tasks`, the server's last answer; `seen`, the steps that the worker last knew;
// `chosen`, the cars that they took instead; `last`, the report that they can undo.
const kept = (name) => read(`${name} ${LINK}`);
const keep = (name, value) => write(`${name} ${LINK}`, value);

// Of all links on this phone, in the order in which they were made. One that did not count has a
// `fate`, and stays until the worker has read that.
function allTaps() {
  const taps = storedKeys().filter((key) => key.startsWith(TAP)).map(read).filter(Boolean);
  return taps.sort((a, b) => a.order - b.order || a.at - b.at);
}

const queueOf = (link) => allTaps().filter((entry) => entry.link === link && !entry.fate);
const notCounted = () => allTaps().filter((entry) => entry.link === LINK && entry.fate);
const keepTap = (entry) => write(TAP + entry.tap.id, entry);
const forgetTap = (id) => write(TAP + id, null);

function enqueue(tap, more) {
  const order = 1 + Math.max(0, ...allTaps().map((entry) => entry.order));
  keepTap({ link: LINK, at: Date.now(), order, tap, ...more });
}

// The first release kept each link's queue in one entry.
function takeOverOldQueues() {
  for (const key of storedKeys().filter((each) => each.startsWith(FOLDER) && each.endsWith("/tasks"))) {
    for (const { at, sent, ...tap } of read(key)?.queue ?? []) {
      enqueue(tap, { link: key.slice(0, -"/tasks".length), at });
    }
    write(key, null);
  }
}

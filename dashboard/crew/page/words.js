// Codes and values to sentences, in the first of the phone's languages that we have.
const SAME_AS = { no: "nb", nn: "nb" };
const DAY_MS = 86_400_000;

function languageOf(locale) {
  const base = locale.toLowerCase().split("-")[0];
  return SAME_AS[base] ?? base;
}

function isSpoken(locale) {
  try {
    return languageOf(locale) in LANGUAGES && Intl.getCanonicalLocales(locale).length > 0;
  } catch {
    return false;
  }
}

const asked = navigator.languages.find(isSpoken) ?? "en-GB";
const LANGUAGE = languageOf(asked);
// The region, as in de-CH, decides how numbers and times are written.
const LOCALE = asked.toLowerCase().startsWith(LANGUAGE) ? asked : LANGUAGE;

const numbers = new Intl.NumberFormat(LOCALE, { maximumFractionDigits: 1 });
const plurals = new Intl.PluralRules(LOCALE);
const cityClock = new Intl.DateTimeFormat(LOCALE, { timeStyle: "short", timeZone: "UTC" });
const phoneClock = new Intl.DateTimeFormat(LOCALE, { timeStyle: "short" });
const dates = new Intl.DateTimeFormat(LOCALE, { weekday: "long", day: "numeric", month: "long", timeZone: "UTC" });

// The city's clock whatever the phone's zone, and 01:30 for a night shift's 25:30.
const clock = (minute) => cityClock.format((Math.round(minute) * 60_000) % DAY_MS);
const longDate = (date) => dates.format(new Date(`${date}T00:00Z`));

function worded(name, value) {
  if (name === "time") return clock(value);
  if (Array.isArray(value)) return value.join(", ");
  return typeof value === "number" ? numbers.format(value) : value;
}

// A page that a phone has kept may be older than the server, and leaves out what it has no words for.
function say(code, values = {}) {
  let words = LANGUAGES[LANGUAGE][code] ?? "";
  if (typeof words !== "string") words = words[plurals.select(values.count)] ?? words.other;
  return words.replace(/\{(\w+)\}/g, (_, name) => worded(name, values[name]));
}

const sayPhrase = (phrase) => say(phrase.code, phrase);
const sentences = (parts) => parts.filter(Boolean).join(" ");

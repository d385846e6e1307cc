// Where workers and cars are, and which stations are short, at the time of the page's slider.
function (group, data) {
  const shown = L.layerGroup();
  const choose = (kind, key) => group.fire("choose", { choice: [kind, key] });
  const text = (words) => Object.assign(document.createElement("div"), { textContent: words });

  function drawStations(time, style) {
    let short = 0;
    for (const [key, name, at, spans] of data.waiting) {
      const cars = spans.reduce((sum, [from, until, sign]) => sum + sign * (from <= time && time < until), 0);
      const look = cars < 0 ? { color: "#e5484d", weight: 2.5, fillColor: style("--solid") } : { color: style("--solid"), weight: 1, fillColor: cars ? style("--ink") : "#8c959f" };
      const words = cars < 0 ? `${-cars} short` : cars ? `${cars} waiting to be taken` : "nothing is waiting";
      L.circleMarker(at, { ...look, fillOpacity: 1, radius: cars ? 3 + 2.2 * Math.sqrt(Math.abs(cars)) : 2 })
        .bindTooltip(text(`${name}: ${words}`)).on("click", () => choose("station", key)).addTo(shown);
      short += cars < 0;
    }
    return short;
  }

  function drawWorkers(time) {
    let out = 0;
    for (const [key, name, number, colour, dimmed, turns] of data.workers) {
      const next = turns.findIndex(([when]) => when > time);
      if (next < 1) continue;
      const [[from, start, drives], [until, end]] = [turns[next - 1], turns[next]];
      const at = start.map((degrees, axis) => degrees + ((end[axis] - degrees) * (time - from)) / (until - from));
      const chip = text(number);
      chip.style.cssText = `--own:${colour};opacity:${dimmed ? 0.45 : 1}`;
      const icon = L.divIcon({ html: chip, className: `worker ${drives ? "driving" : ""}`, iconSize: [22, 22] });
      L.marker(at, { icon, keyboard: false }).bindTooltip(text(`${name}${drives ? ", driving a car" : ""}`)).on("click", () => choose("worker", key)).addTo(shown);
      out += 1;
    }
    return out;
  }

  group.on("moment", function ({ time }) {
    const frame = group._map.getContainer();
    shown.clearLayers().addTo(group._map);
    frame.classList.toggle("timed", time !== null);
    if (time === null) return;
    const style = (name) => getComputedStyle(frame).getPropertyValue(name);
    frame.dataset.short = drawStations(time, style);
    frame.dataset.workers = drawWorkers(time);
  });
  group.on("add", function () {
    const legend = group._map.getContainer().querySelector(".legend");
    const entries = [["short-now", "Short now"], ["riding", "Worker"], ["driving", "Worker with a car"]].map(function ([look, meaning]) {
      const entry = L.DomUtil.create("span", "when-timed", legend);
      L.DomUtil.create("i", look, entry);
      entry.append(meaning);
      return entry;
    });
    group.once("remove", () => [shown, ...entries].forEach((each) => each.remove()));
    group.fire("moment", { time: window.parent.evreloTime ?? null });
  });
  if (group._map) group.fire("add");
}

// Plays a simulated day (see map_layers.py) in a layer group, under a time slider.
function (group, data) {
  const [PARKED, RENTED, DRIVEN, CHARGING] = [0, 1, 2, 3];
  const LOSS_MINUTES = 15;
  const latest = (list, time) => list.findLastIndex((entry) => entry[0] <= time);
  const between = (from, to, share) => [0, 1].map((axis) => from[axis] + share * (to[axis] - from[axis]));
  const named = (text) => Object.assign(document.createElement("div"), { textContent: text });
  const dot = (style, text) => L.circleMarker([0, 0], style).bindTooltip(() => named(text())).addTo(group);

  const cars = data.cars.map(function ([name, offset, track]) {
    const car = { offset: offset, track: track };
    car.dot = dot({ color: "#ffffff", weight: 0.6, fillOpacity: 1 }, () => `Car ${name}, ${car.text}`);
    return car;
  });
  const workers = data.workers.map(([name, colour, start, legs]) => ({
    start: start, legs: legs,
    dot: dot({ radius: 7, color: colour, weight: 3, fill: false }, () => name),
  }));
  const rings = L.layerGroup().addTo(group);

  function drawCar(car, time, counts) {
    const at = latest(car.track, time);
    const [since, state, lat, lon, battery] = car.track[Math.max(0, at)];
    const next = car.track[at + 1];
    let point = [lat, lon];
    if (next && (state === RENTED || state === DRIVEN)) {
      point = between(point, next.slice(2, 4), Math.min(1, (time - since) / (next[0] - since)));
    }
    const level = battery >= data.low ? "charged" : battery >= data.least ? "low" : "flat";
    const look = state === PARKED ? level : ["", "rented", "driven", "charging"][state];
    car.text = state === PARKED ? `${battery}%` : look;
    counts[look] = (counts[look] || 0) + (at >= 0);
    car.dot.setLatLng([point[0] + car.offset[0], point[1] + car.offset[1]]);
    car.dot.setStyle({ fillColor: data.colours[look], radius: at < 0 ? 0.01 : data.radius });
  }

  function draw(time, caption) {
    const counts = { charged: 0, low: 0, flat: 0, rented: 0, charging: 0 };
    for (const car of cars) drawCar(car, time, counts);
    for (const worker of workers) {
      const [start, end, from, to] = worker.legs[latest(worker.legs, time)] || [];
      worker.dot.setLatLng(from ? between(from, to, time >= end ? 1 : (time - start) / (end - start)) : worker.start);
    }
    rings.clearLayers();
    const lost = data.losses.slice(0, latest(data.losses, time) + 1);
    for (const [when, at] of lost.filter((loss) => time - loss[0] < LOSS_MINUTES)) {
      const age = (time - when) / LOSS_MINUTES;
      const style = { radius: 7 + 10 * age, stroke: false, fillColor: data.colours.lost, fillOpacity: 0.5 * (1 - age) };
      L.circleMarker(at, { ...style, interactive: false }).addTo(rings);
    }
    const clock = [Math.floor(time / 60), Math.floor(time % 60)].map((part) => String(part).padStart(2, "0")).join(":");
    caption.textContent = `At ${clock}: ${counts.charged + counts.low} to rent, ${counts.rented} rented, ` +
      `${counts.charging} charging, ${counts.flat} flat; ${lost.length} lost so far`;
  }

  group.on("add", function () {
    const map = group._map;
    const control = L.control({ position: "topright" });
    let timer = null;
    control.onAdd = function () {
      const box = L.DomUtil.create("div", "replay");
      box.style.cssText = "background:var(--paper);color:var(--ink);padding:5px 8px;border-radius:6px;width:min(400px,70vw)";
      const row = L.DomUtil.create("div", "", box);
      row.style.cssText = "display:flex;gap:8px";
      const button = Object.assign(L.DomUtil.create("button", "", row), { textContent: "Play" });
      const slider = Object.assign(L.DomUtil.create("input", "", row), { type: "range", min: data.start, max: data.end });
      const caption = L.DomUtil.create("div", "", box);
      slider.setAttribute("aria-label", "Time of day");
      slider.style.flex = 1;
      button.style.width = "4.5em";
      slider.value = map.replayTime ?? data.start;
      slider.oninput = () => draw((map.replayTime = Number(slider.value)), caption);
      button.onclick = function () {
        const step = () => (slider.stepUp(), slider.oninput(), Number(slider.value) >= Math.floor(data.end) && button.onclick());
        if (!timer && Number(slider.value) >= Math.floor(data.end)) slider.value = data.start;
        timer = timer ? clearInterval(timer) : setInterval(step, 70);
        button.textContent = timer ? "Pause" : "Play";
      };
      L.DomEvent.disableClickPropagation(box);
      slider.oninput();
      return box;
    };
    control.addTo(map);
    const ring = L.DomUtil.create("span", "", map.getContainer().querySelector(".legend"));
    L.DomUtil.create("i", "", ring).style.border = "2px solid";
    ring.append("Worker");
    group.once("remove", () => (clearInterval(timer), control.remove(), ring.remove()));
  });
  if (group._map) group.fire("add");
}

// Shows, hour by hour, where customers find no car or no place (see map_layers.py).
function (group, data) {
  const WHOLE_DAY = -1;
  const clock = (hour) => `${String(hour).padStart(2, "0")}:00`;
  const during = (byHour, hour) => hour === WHOLE_DAY ? byHour.reduce((sum, x) => sum + x, 0) : byHour[hour];
  const lines = (texts) => {
    const box = document.createElement("div");
    for (const text of texts) L.DomUtil.create("div", "", box).textContent = text;
    return box;
  };
  const stations = data.stations.map(function ([at, name, cases, key]) {
    const station = { cases: cases, tip: [] };
    station.dot = L.circleMarker(at, { color: "#ffffff", weight: 0.8 });
    station.dot.bindTooltip(() => lines([name, ...station.tip])).addTo(group);
    if (data.live) station.dot.on("click", () => window.parent.dispatchEvent(new CustomEvent("evrelo-choose", { detail: ["station", key] })));
    return station;
  });
  if (data.chosen) L.circleMarker(data.chosen, { radius: data.largest + 4, color: data.colours.chosen, weight: 2, fill: false, interactive: false }).addTo(group);

  function draw(hour, withPlan, caption) {
    const most = hour === WHOLE_DAY ? data.most_a_day : data.most_an_hour;
    let [allLost, allFull] = [0, 0];
    for (const station of stations) {
      const [lost, full] = station.cases[withPlan ? 1 : 0].map((byHour) => during(byHour, hour));
      const share = Math.min(1, (lost + full) / most);
      const isCalm = share < 0.04;
      allLost += lost;
      allFull += full;
      station.tip = [`${lost.toFixed(1)} customers find no car`, `${full.toFixed(1)} find it full`];
      station.dot.setStyle({
        radius: isCalm ? 2.5 : 2.5 + (data.largest - 2.5) * Math.sqrt(share),
        fillColor: isCalm ? data.colours.calm : lost >= full ? data.colours.short : data.colours.full,
        fillOpacity: 0.85,
      });
    }
    const when = hour === WHOLE_DAY ? "All day" : `${clock(hour)} to ${clock(hour + 1)}`;
    const round = (x) => x.toFixed(x < 10 ? 1 : 0);
    caption.textContent = `${when}: ${round(allLost)} find no car, ${round(allFull)} a full station`;
  }

  group.on("add", function () {
    const map = group._map;
    const control = L.control({ position: "topright" });
    control.onAdd = function () {
      const box = L.DomUtil.create("div", "hours");
      box.style.cssText = "background:var(--paper);color:var(--ink);padding:5px 8px;border-radius:6px;width:min(360px,70vw)";
      const row = L.DomUtil.create("div", "", box);
      row.style.cssText = "display:flex;gap:8px;align-items:center";
      const slider = Object.assign(L.DomUtil.create("input", "", row), { type: "range", min: WHOLE_DAY, max: data.hours - 1 });
      const label = L.DomUtil.create("label", "", row);
      const withPlan = Object.assign(L.DomUtil.create("input", "", label), { type: "checkbox" });
      const caption = L.DomUtil.create("div", "", box);
      label.append(" With the plan");
      label.hidden = !data.has_plan;
      slider.setAttribute("aria-label", "Time of day");
      slider.style.flex = 1;
      slider.value = map.shortageHour ?? WHOLE_DAY;
      withPlan.checked = data.has_plan && Boolean(map.shortagePlan);
      slider.oninput = withPlan.onchange = () =>
        draw((map.shortageHour = Number(slider.value)), (map.shortagePlan = withPlan.checked), caption);
      L.DomEvent.disableClickPropagation(box);
      slider.oninput();
      return box;
    };
    control.addTo(map);
    group.once("remove", () => control.remove());
  });
  if (group._map) group.fire("add");
}

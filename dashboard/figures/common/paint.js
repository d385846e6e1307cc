// Colours areas and dots (see painting.py) in a layer group, and adds the colours to the legend.
function (group, data) {
  const lines = (texts) => function () {
    const box = document.createElement("div");
    for (const text of texts) L.DomUtil.create("div", "", box).textContent = text;
    return box;
  };
  for (const [geometry, colour, strength, tip] of data.areas) {
    const style = { color: "#8c959f", weight: 0.6, opacity: 0.6, fillColor: colour, fillOpacity: strength };
    L.geoJSON(geometry, { style: style }).bindTooltip(lines(tip), { sticky: true }).addTo(group);
  }
  for (const [at, colour, radius, tip, text] of data.dots) {
    let dot = L.circleMarker(at, { radius: radius, color: "#ffffff", weight: 0.7, fillColor: colour, fillOpacity: 1 });
    if (text) {
      const chip = document.createElement("span");
      chip.textContent = text;
      chip.style.cssText = `display:block;text-align:center;font:600 10px/${2 * radius - 2}px sans-serif;` +
        `color:#fff;background:${colour};border:1px solid #fff;border-radius:3px`;
      dot = L.marker(at, { icon: L.divIcon({ html: chip, className: "", iconSize: [2 * radius, 2 * radius] }) });
    }
    dot.bindTooltip(lines(tip)).addTo(group);
  }
  group.on("add", function () {
    const legend = group._map.getContainer().querySelector(".legend");
    const entries = data.key.map(function ([colour, round, meaning]) {
      const entry = L.DomUtil.create("span", "", legend);
      L.DomUtil.create("i", "", entry).style.cssText = `background:${colour};` + (round ? "width:9px;height:9px;border:0.7px solid #fff" : "border-radius:2px");
      entry.append(meaning);
      return entry;
    });
    group.once("remove", () => entries.forEach((entry) => entry.remove()));
  });
  if (group._map) group.fire("add");
}

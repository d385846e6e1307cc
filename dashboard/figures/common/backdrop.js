// What stays while plans change: the theme, the zones, the legend and the view.
function (map, data) {
  const frame = map.getContainer();
  frame.classList.add(data.dark ? "dark" : "light");
  L.Canvas.prototype.options.tolerance = 3; // a thin line is hard to click
  // Leaflet focuses the map on a press. If that scrolled the page, the release would land elsewhere.
  frame.focus = () => HTMLElement.prototype.focus.call(frame, { preventScroll: true });

  const style = { color: "#8c959f", weight: 1, opacity: data.dark ? 0.6 : 0.5, fillOpacity: 0.07 };
  for (const [name, geometry] of data.zones) {
    const tip = document.createElement("div");
    tip.textContent = name;
    L.geoJSON(geometry, { style: style }).bindTooltip(tip, { sticky: true }).addTo(map);
  }

  const legend = L.control({ position: "bottomleft" });
  legend.onAdd = function () {
    const box = L.DomUtil.create("div", "legend");
    for (const [look, meaning] of data.key) {
      const entry = L.DomUtil.create("span", "", box);
      L.DomUtil.create("i", look, entry);
      entry.append(meaning);
    }
    return box;
  };
  legend.addTo(map);

  // The frame may have no size yet, so fit again as it grows, until the reader takes over.
  let untouched = true;
  let focus = null;
  // The replay's slider and the legend, which must cover no part of the city.
  const corners = [".leaflet-top.leaflet-right", ".leaflet-bottom.leaflet-left"].map((name) => frame.querySelector(name));
  const fit = function () {
    map.invalidateSize({ animate: false });
    if (untouched && frame.clientWidth && frame.clientHeight) {
      const margin = focus ? 45 : 18;
      const [top, bottom] = corners.map((corner) => corner.offsetHeight + 6);
      const padding = { paddingTopLeft: [margin, Math.max(margin, top)], paddingBottomRight: [margin, bottom] };
      map.fitBounds(focus || data.bounds, { ...padding, maxZoom: 15, animate: false });
    }
  };
  map.on("focus-on", function (event) {
    if (String(event.points) !== String(focus)) {
      [focus, untouched] = [event.points, true];
      fit();
    }
  });
  for (const gesture of ["pointerdown", "wheel", "keydown"]) {
    frame.addEventListener(gesture, () => (untouched = false), true);
  }
  const observer = new ResizeObserver(fit);
  for (const box of [frame, ...corners]) observer.observe(box);
  fit();
}

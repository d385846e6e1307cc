// Draws legs, spots and labels (see city_map.py) into a layer group. Text is only ever set as text.
function (group, data) {
  const LOOKS = {
    surplus: { color: "#ffffff", weight: 1.2, fillColor: "#2b3440", fillOpacity: 1 },
    shortage: { color: "#2b3440", weight: 1.8, fillColor: "#ffffff", fillOpacity: 1 },
    balanced: { color: "#ffffff", weight: 1, fillColor: "#8c959f", fillOpacity: 1 },
    car: { stroke: false, fillColor: "#6b7480", fillOpacity: 1 },
    risk: { color: "#2b3440", weight: 1, fillColor: "#ffb000", fillOpacity: 1 },
    unserved: { color: "#ffffff", weight: 0.8, fillColor: "#d6263b", fillOpacity: 1 },
  };
  const BOW = 0.1;
  const lines = (texts) => function () {
    const box = document.createElement("div");
    for (const text of texts) L.DomUtil.create("div", "", box).textContent = text;
    return box;
  };

  // A slight bow to the right keeps a leg apart from its reverse.
  function arc(start, end) {
    const [north, east] = [end[0] - start[0], end[1] - start[1]];
    const stretch = Math.cos((start[0] * Math.PI) / 180);
    return Array.from({ length: 11 }, function (_, step) {
      const along = step / 10;
      const aside = 4 * BOW * along * (1 - along);
      return [
        start[0] + north * along - east * stretch * aside,
        start[1] + east * along + (north / stretch) * aside,
      ];
    });
  }

  // The stretch of a street that holds the arrow: the longest, so that it points clearly.
  function longestStretch(path) {
    const length = (at) => L.latLng(path[at]).distanceTo(path[at + 1]);
    let best = 0;
    for (let at = 1; at < path.length - 1; at++) if (length(at) > length(best)) best = at;
    return [path[best], path[best].map((degrees, axis) => (degrees + path[best + 1][axis]) / 2)];
  }

  const arrows = [];
  for (const [start, end, colour, dashed, emphasis, tip, , path] of data.legs) {
    const points = path.length ? path : arc(start, end);
    const opacity = emphasis ? Math.min(1, (dashed ? 0.3 : 0.65) + 0.6 * emphasis) : 0.13;
    const weight = (dashed ? 1 : 1.6) + (dashed ? 1.2 : 2.4) * emphasis;
    const style = { color: colour, weight: weight, opacity: opacity, interactive: emphasis > 0 };
    L.polyline(points, { ...style, dashArray: dashed ? "4 5" : null })
      .bindTooltip(lines(tip), { sticky: true })
      .addTo(group);
    if (emphasis) {
      const head = L.polyline([], { ...style, interactive: false }).addTo(group);
      arrows.push([head, ...(path.length ? longestStretch(path) : points.slice(5, 7)), 3.5 + weight]);
    }
  }
  function pointArrows(map) {
    for (const [head, from, to, size] of arrows) {
      const [tail, tip] = [map.project(from), map.project(to)];
      const angle = Math.atan2(tip.y - tail.y, tip.x - tail.x);
      const barb = (turn) => tip.subtract([size * Math.cos(angle + turn), size * Math.sin(angle + turn)]);
      const longEnough = tip.distanceTo(tail) > 2.5;
      head.setLatLngs(longEnough ? [barb(0.5), tip, barb(-0.5)].map((p) => map.unproject(p)) : []);
    }
  }

  const badges = [];
  for (const [at, look, radius, tip, badge] of data.spots) {
    const icon = L.divIcon({ className: look, iconSize: [2 * radius, 2 * radius] });
    const spot = LOOKS[look] ? L.circleMarker(at, { ...LOOKS[look], radius: radius }) : L.marker(at, { icon: icon });
    spot.bindTooltip(lines(tip)).addTo(group);
    if (badge) {
      const dot = L.circleMarker(at, { ...LOOKS[badge], radius: 3.2 }).bindTooltip(lines(tip));
      badges.push([dot.addTo(group), at, 0.8 * radius]);
    }
  }
  function pinBadges(map) {
    for (const [dot, at, offset] of badges) dot.setLatLng(map.unproject(map.project(at).add([offset, offset])));
  }

  const chips = [];
  for (const [at, text, colour] of data.labels) {
    const chip = document.createElement("span");
    chip.textContent = text;
    chip.style.borderColor = colour;
    const icon = L.divIcon({ html: chip, className: "stop", iconSize: [0, 0] });
    L.marker(at, { icon: icon, interactive: false, keyboard: false }).addTo(group);
    chips.push([chip, at]);
  }
  // Each label takes the nearest free corner around its point. In a crowd, the last ones overlap.
  function spreadLabels(map) {
    const sizes = chips.map(([chip]) => L.point(chip.offsetWidth, chip.offsetHeight));
    const taken = [];
    chips.forEach(function ([chip, at], number) {
      const [point, size] = [map.project(at), sizes[number]];
      const corners = [0, 1].flatMap((ring) =>
        [-3 - (ring + 1) * (size.y + 1), 3 + ring * (size.y + 1)].flatMap((y) => [[3, y], [-3 - size.x, y]]),
      );
      const box = (corner) => L.bounds(point.add(corner), point.add(corner).add(size));
      const isFree = (wanted) => !taken.some((other) => other.overlaps(wanted));
      const corner = corners.find((corner) => isFree(box(corner))) ?? corners[0];
      taken.push(box(corner));
      Object.assign(chip.style, { left: `${corner[0]}px`, bottom: `${-corner[1] - size.y}px` });
    });
  }

  group.on("add", function () {
    const map = group._map;
    const redraw = () => (pointArrows(map), pinBadges(map), spreadLabels(map));
    map.fire("focus-on", { points: data.labels.length && data.zoom ? data.labels.map((label) => label[0]) : null });
    map.on("zoomend", redraw);
    group.once("remove", () => map.off("zoomend", redraw));
    map.whenReady(redraw);
    requestAnimationFrame(() => group._map && spreadLabels(map)); // labels have no size until shown
    map.getContainer().dataset.legs = data.legs.length;
    map.getContainer().dataset.legsOnStreets = data.legs.filter((leg) => leg.at(-1).length).length;
  });
  if (group._map) group.fire("add");
}

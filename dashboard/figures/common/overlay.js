// Draws legs, spots and labels (see city_map.py) into a layer group. Text is only ever set as text.
function (group, data) {
  // Filled is a surplus and hollow a shortage, in either theme.
  const looks = (ink, paper) => ({
    surplus: { color: paper, weight: 1.2, fillColor: ink, fillOpacity: 1 },
    shortage: { color: ink, weight: 1.8, fillColor: paper, fillOpacity: 1 },
    balanced: { color: paper, weight: 1, fillColor: "#8c959f", fillOpacity: 1 },
    car: { stroke: false, fillColor: "#7d8792", fillOpacity: 1 },
    chosen: { color: "#ffb000", weight: 4, fill: false, interactive: false },
    risk: { color: "#2b3440", weight: 1, fillColor: "#ffb000", fillOpacity: 1 },
    unserved: { color: paper, weight: 0.8, fillColor: "#e5484d", fillOpacity: 1 },
  });
  const BOW = 0.1, NEXT_STOPS = 6;
  const lines = (texts) => function () {
    const box = document.createElement("div");
    for (const text of texts) L.DomUtil.create("div", "", box).textContent = text;
    return box;
  };
  const choosing = (layer, choice) => (data.live && choice ? layer.on("click", () => group.fire("choose", { choice })) : layer);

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

  const drawn = L.layerGroup();
  let arrows = [], badges = [], chips = [];

  function drawLegs(isDark, span, isTimed) {
    for (const [start, end, colour, dashed, given, tip, , path, choice, width, time] of data.legs) {
      if (isTimed && !data.zoom) continue;
      const emphasis = span && time !== null && (time < span[0] || time > span[1]) ? 0 : given;
      const points = path.length ? path : arc(start, end);
      const opacity = emphasis ? Math.min(1, (dashed ? 0.35 + 0.2 * isDark : 0.65) + 0.6 * emphasis) : isDark ? 0.38 : 0.2;
      const weight = width || (dashed ? 1 : 1.6) + (dashed ? 1.2 : 2.4) * emphasis;
      const style = { color: colour, weight: weight, opacity: opacity, interactive: emphasis > 0 || Boolean(choice) };
      const isFlow = choice?.[0] === "flow";
      // On dark zones of its own hue, a route needs an edge.
      if (isDark && emphasis && !isFlow) L.polyline(points, { color: "#11151b", weight: weight + 2.5, opacity: 0.8, interactive: false }).addTo(drawn);
      const line = L.polyline(points, { ...style, dashArray: dashed ? "4 5" : null });
      choosing(line, choice).bindTooltip(lines(tip), { sticky: true }).addTo(drawn);
      if (!emphasis) continue;
      const head = L.polyline([], { ...style, weight: Math.min(weight, 5), interactive: false }).addTo(drawn);
      const stretch = path.length ? longestStretch(path) : points.slice(...(isFlow ? [9] : [5, 7]));
      arrows.push([head, ...stretch, 3.5 + weight * (isFlow ? 1.6 : 1)]);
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

  function drawSpots(LOOKS, isTimed) {
    for (const [at, look, radius, tip, badge, choice, colour] of data.spots) {
      if (isTimed && choice) continue;
      const face = colour && Object.assign(document.createElement("b"), { style: `background: ${colour}` });
      const icon = L.divIcon({ html: face, className: look, iconSize: [2 * radius, 2 * radius] });
      const spot = LOOKS[look] ? L.circleMarker(at, { ...LOOKS[look], radius: radius }) : L.marker(at, { icon: icon, keyboard: false, zIndexOffset: colour ? 100 : 0 });
      choosing(spot, choice).bindTooltip(lines(tip)).addTo(drawn);
      if (badge) {
        const dot = choosing(L.circleMarker(at, { ...LOOKS[badge], radius: 3.8 }), choice).bindTooltip(lines(tip));
        badges.push([dot.addTo(drawn), at, 0.8 * radius]);
      }
    }
  }
  function pinBadges(map) {
    for (const [dot, at, offset] of badges) dot.setLatLng(map.unproject(map.project(at).add([offset, offset])));
  }

  function drawLabels(labels) {
    const chipAt = new Map();
    for (const [at, text, colour, time, isFilled] of labels) {
      const known = time !== null && chipAt.get(String(at));
      if (known) {
        known.textContent += `, ${text}`;
        continue;
      }
      const chip = Object.assign(document.createElement("span"), { textContent: text });
      chip.style.borderColor = colour;
      if (isFilled) Object.assign(chip.style, { background: "#0b6b65", color: "#fff", borderRadius: "3px", padding: "0 2px" });
      const icon = L.divIcon({ html: chip, className: "stop", iconSize: [0, 0] });
      L.marker(at, { icon: icon, interactive: false, keyboard: false, zIndexOffset: 200 }).addTo(drawn);
      chips.push([chip, at]);
      chipAt.set(String(at), chip);
    }
  }
  // Each label takes the nearest free corner around its point, and with none it waits for a zoom.
  function spreadLabels(map) {
    const sizes = chips.map(([chip]) => L.point(chip.offsetWidth, chip.offsetHeight));
    const taken = [];
    chips.forEach(function ([chip, at], number) {
      const [point, size] = [map.project(at), sizes[number]];
      const corners = [0, 1].flatMap((ring) =>
        [-3 - (ring + 1) * (size.y + 1), 3 + ring * (size.y + 1)].flatMap((y) => [[3, y], [-3 - size.x, y]]),
      );
      const box = (corner) => L.bounds(point.add(corner), point.add(corner).add(size));
      const free = corners.filter((corner) => !taken.some((other) => other.overlaps(box(corner))));
      const corner = free.find((corner) => map.getPixelBounds().contains(box(corner))) ?? free[0];
      chip.style.visibility = corner ? "" : "hidden";
      if (!corner) return;
      taken.push(box(corner));
      Object.assign(chip.style, { left: `${corner[0]}px`, bottom: `${-corner[1] - size.y}px` });
    });
  }
  const settle = (map) => (pointArrows(map), pinBadges(map), spreadLabels(map));

  function draw(map, time) {
    const frame = map.getContainer(), isTimed = time !== null;
    const style = (name) => getComputedStyle(frame).getPropertyValue(name);
    const timed = data.labels.filter((label) => label[3] !== null);
    const next = timed.filter((label) => label[3] >= (time ?? data.since ?? -Infinity) - 0.01).slice(0, NEXT_STOPS);
    const isLong = timed.length > NEXT_STOPS + 2;
    const span = isLong && [next[0]?.[3] ?? Infinity, next.at(-1) === timed.at(-1) ? Infinity : next.at(-1)?.[3]];
    [arrows, badges, chips] = [[], [], []];
    drawn.clearLayers().addTo(map);
    drawLegs(frame.classList.contains("dark"), span, isTimed);
    drawSpots(looks(style("--ink"), style("--solid")), isTimed);
    drawLabels(isLong ? next : isTimed && !data.zoom ? [] : data.labels);
    map.whenReady(() => settle(map));
  }

  let shownOn = null;
  group.on("add", function () {
    const map = group._map, frame = map.getContainer();
    if (shownOn === map) return;
    shownOn = map;
    const zoomed = () => settle(map);
    const ticked = ({ detail }) => (draw(map, detail), group.fire("moment", { time: detail }));
    const forget = () => data.live && window.parent.removeEventListener("evrelo-time", ticked);
    const framed = data.zoom ? data.labels.map((label) => label[0]) : data.frame;
    map.fire("focus-on", { points: framed.length ? framed : null });
    draw(map, data.live ? (window.parent.evreloTime ?? null) : null);
    map.on("zoomend", zoomed);
    if (data.live) window.parent.addEventListener("evrelo-time", ticked);
    addEventListener("pagehide", forget);
    group.once("remove", () => (map.off("zoomend", zoomed), drawn.remove(), forget(), (shownOn = null)));
    requestAnimationFrame(() => group._map && spreadLabels(map)); // labels have no size until shown
    frame.leaflet = map;
    frame.dataset.legs = data.legs.length;
    frame.dataset.legsOnStreets = data.legs.filter((leg) => leg[7].length).length;
    const kinds = new Set(data.legs.map((leg) => leg[8]?.[0] === "flow"));
    frame.classList.toggle("has-flows", kinds.has(true));
  });
  group.on("choose", ({ choice }) => window.parent.dispatchEvent(new CustomEvent("evrelo-choose", { detail: choice })));
  if (group._map) group.fire("add");
}

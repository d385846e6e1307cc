// A point for each hour, which the pointer or the arrow keys move up and down.
const WIDTH = 960, HEIGHT = 250, LEFT = 40, TOP = 22, BOTTOM = 26, STEP = 0.05;

function shape(name, attributes, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  element.textContent = text;
  return element;
}

export default function ({ data, parentElement, setTriggerValue }) {
  const factors = [...data.factors];
  const most = Math.max(2, Math.ceil(2 * Math.max(...factors) + 0.5) / 2);
  const x = (hour) => LEFT + ((hour + 0.5) * (WIDTH - LEFT)) / 24;
  const y = (factor) => HEIGHT - BOTTOM - (factor / most) * (HEIGHT - TOP - BOTTOM);
  const words = { fill: "currentColor", "font-size": 12, "text-anchor": "middle" };
  const old = parentElement.querySelector("svg.rush-hours");
  const focused = old?.contains(document.activeElement) ? document.activeElement.dataset.hour : null;
  const svg = shape("svg", { class: "rush-hours", viewBox: `0 0 ${WIDTH} ${HEIGHT}` });
  svg.style.cssText = "width: 100%; max-width: 1100px; touch-action: none; user-select: none";
  for (let level = 0; level <= most; level += most > 4 ? 2 : 0.5) {
    const rule = { x1: LEFT, x2: WIDTH, y1: y(level), y2: y(level), stroke: "currentColor" };
    svg.append(shape("line", { ...rule, opacity: level === 1 ? 0.5 : 0.12 }));
    svg.append(shape("text", { ...words, x: LEFT / 2, y: y(level) + 4 }, `× ${level}`));
  }
  const line = shape("polyline", { fill: "none", stroke: data.colour, "stroke-width": 2 });
  svg.append(line);

  factors.forEach((_, hour) => {
    const name = `${String(hour).padStart(2, "0")}:00`;
    const label = shape("text", { ...words, x: x(hour) });
    const point = shape("circle", {
      cx: x(hour), r: 8, fill: data.colour, cursor: "ns-resize", tabindex: 0, role: "slider",
      "aria-label": `Factor at ${name}`, "data-hour": hour,
    });
    const show = () => {
      point.setAttribute("cy", y(factors[hour]));
      point.setAttribute("aria-valuenow", factors[hour]);
      label.setAttribute("y", y(factors[hour]) - 12);
      label.textContent = factors[hour] === 1 ? "" : factors[hour];
      line.setAttribute("points", factors.map((factor, at) => `${x(at)},${y(factor)}`).join(" "));
    };
    const set = (factor) => {
      const stepped = Math.min(most, data.span[1], Math.max(STEP, Math.round(factor / STEP) * STEP));
      factors[hour] = Number(stepped.toFixed(2));
      show();
    };
    const report = () => setTriggerValue("factors", factors);
    point.onpointerdown = (event) => point.setPointerCapture(event.pointerId);
    point.onpointermove = (event) => {
      if (!point.hasPointerCapture(event.pointerId)) return;
      const at = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
      set(((y(0) - at.y) / (y(0) - y(most))) * most);
    };
    point.onpointerup = report;
    point.onkeydown = (event) => {
      const way = { ArrowUp: 1, ArrowDown: -1 }[event.key];
      if (!way) return;
      event.preventDefault();
      set(factors[hour] + way * STEP);
      // Redrawing after each of several quick presses would undo the later ones.
      clearTimeout(svg.pending);
      svg.pending = setTimeout(report, 400);
    };
    svg.append(shape("text", { ...words, x: x(hour), y: HEIGHT - 6 }, hour % 2 ? "" : name), label, point);
    show();
  });
  old ? old.replaceWith(svg) : parentElement.append(svg);
  if (focused) svg.querySelector(`[data-hour="${focused}"]`).focus();
}

// Draws a Plotly figure and reports the `customdata` of a clicked point.

function loadPlotly(source) {
  window.evreloPlotly ??= new Promise(function (resolve, reject) {
    const script = document.createElement("script");
    script.src = source;
    script.onload = () => resolve(window.Plotly);
    script.onerror = reject;
    document.head.append(script);
  });
  return window.evreloPlotly;
}

// In 3D `plotly_click` also fires on a drag, so a click is a release near the press, on whatever
// is hovered. Hovering in 3D is worked out on the next frame, hence the short wait after a tap.
function listen(chart) {
  let hovered = null;
  let pressed = null;
  chart.on("plotly_hover", (event) => (hovered = event.points[0].customdata));
  chart.on("plotly_unhover", () => (hovered = null));
  chart.addEventListener("pointerdown", (event) => (pressed = [event.clientX, event.clientY, hovered]), true);
  // In 2D Plotly covers the page during a press, so the release does not reach the chart.
  window.addEventListener("pointerup", function release(event) {
    if (!chart.isConnected) return window.removeEventListener("pointerup", release, true);
    const [x, y, atPress] = pressed ?? [];
    pressed = null;
    if (Math.hypot(event.clientX - x, event.clientY - y) <= 5) {
      const report = () => (hovered ?? atPress) && chart.report(hovered ?? atPress);
      hovered ? report() : setTimeout(report, 150);
    }
  }, true);
}

// The camera outlives the chart, so that it is as it was left after a visit to another page.
function keepCamera(chart, key) {
  const camera = chart._fullLayout?.scene?._scene?.getCamera();
  if (camera) (window.evreloCameras ??= {})[key] = camera;
}

// A scene is scaled by its height alone, so in a narrow column it would lose its sides.
const MOST_SCENE_HEIGHT = 0.95;
function fitHeight(chart) {
  const { height, isScene } = chart.wanted;
  const fitted = isScene && chart.clientWidth ? Math.min(height, MOST_SCENE_HEIGHT * chart.clientWidth) : height;
  chart.style.height = `${Math.round(fitted)}px`;
}

export default function ({ data, parentElement, setTriggerValue }) {
  let chart = parentElement.querySelector(".clickable-chart");
  if (!chart) {
    chart = parentElement.appendChild(document.createElement("div"));
    chart.className = "clickable-chart";
  }
  chart.report = (point) => setTriggerValue("clicked", point);
  const figure = JSON.parse(data.figure);
  const page = getComputedStyle(chart);
  figure.layout.font = { color: page.color, family: page.fontFamily, size: 12 };
  chart.wanted = { height: figure.layout.height, isScene: Boolean(figure.layout.scene) };
  delete figure.layout.height;
  fitHeight(chart);
  loadPlotly(data.source).then(async function (Plotly) {
    // `uirevision` misses a camera that was moved by a drag which ended outside the chart.
    keepCamera(chart, data.key);
    const camera = window.evreloCameras?.[data.key];
    if (camera && figure.layout.scene) figure.layout.scene.camera = camera;
    const first = !chart.listening;
    chart.listening = true;
    await Plotly.react(chart, figure.data, figure.layout, { ...data.config, plotGlPixelRatio: Math.min(2, window.devicePixelRatio) });
    if (first) {
      listen(chart);
      new ResizeObserver(() => chart.clientWidth && (fitHeight(chart), Plotly.Plots.resize(chart))).observe(chart);
    }
  });
  return () => keepCamera(chart, data.key);
}

// Draws the scenario's own streets, which keep the map readable where no tiles can be had.
function (map, data) {
  const style = { color: "#8c959f", weight: 0.7, opacity: 0.45, interactive: false };
  L.polyline(data.lines, style).addTo(map);
}

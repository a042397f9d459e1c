"use strict";
const data = JSON.parse(document.getElementById("data").textContent);
const [channel, terminal, count, shade] = ["channel", "terminal", "count", "shade"].map((id) => document.getElementById(id));
const map = L.map("map", { preferCanvas: true, attributionControl: false, zoomSnap: 0.25 }).fitBounds(data.bounds);
const drawn = L.layerGroup().addTo(map);
L.control.scale({ imperial: false }).addTo(map);
if (shade) L.imageOverlay(shade.src, data.bounds, { pane: "tilePane" }).addTo(map);

for (const own of data.channels) channel.add(new Option(`${own.name} (${own.low_ghz}-${own.high_ghz} GHz)`, own.name));
const terminals = [...new Set(data.zones.map((zone) => zone.terminal))];
if (terminals.length !== 1) terminal.add(new Option("Any of them", ""));
for (const name of terminals) terminal.add(new Option(name, name));
if (data.zones.length) channel.value = data.zones[0].name;

function chosen() {
  return data.zones.filter((zone) => zone.name === channel.value && [zone.terminal, ""].includes(terminal.value));
}

function draw() {
  map.closePopup();
  drawn.clearLayers();
  for (const zone of chosen().sort((a, b) => b.status.localeCompare(a.status))) {
    const fillOpacity = zone.status === "excluded" ? 0.6 : 0.3;
    const style = { color: data.colours[zone.status], weight: 0.5, fillOpacity };
    L.geoJSON(zone.geometry, { style, interactive: false }).addTo(drawn);
  }
  count.textContent = `Receivers studied on this channel: ${Math.max(0, ...chosen().map((zone) => zone.receivers))}.`;
}

// A place is inside if a line east from it crosses the rings an odd number of times.
function holds(zone, lon, lat) {
  let inside = false;
  for (const ring of zone.geometry.coordinates.flat()) {
    for (let i = 1; i < ring.length; i++) {
      const [[x0, y0], [x1, y1]] = [ring[i - 1], ring[i]];
      if (y0 > lat !== y1 > lat && lon < x0 + ((lat - y0) * (x1 - x0)) / (y1 - y0)) inside = !inside;
    }
  }
  return inside;
}

// Whether an outline crosses the box of `edge_m` round a place: its extent meets the box, and its line parts the corners.
function isNear(zone, lon, lat) {
  const tall = zone.edge_m / data.m_per_deg;
  const wide = tall / Math.cos((lat * Math.PI) / 180);
  return zone.geometry.coordinates.flat().some((ring) =>
    ring.slice(1).some((end, i) => {
      const [[x0, y0], [x1, y1]] = [ring[i], end].map(([x, y]) => [(x - lon) / wide, (y - lat) / tall]);
      const meets = Math.max(Math.min(x0, x1), Math.min(y0, y1), -Math.max(x0, x1), -Math.max(y0, y1)) <= 1;
      return meets && Math.abs(x0 * y1 - x1 * y0) <= Math.abs(x1 - x0) + Math.abs(y1 - y0);
    }),
  );
}

map.on("click", ({ latlng }) => {
  const { lat, lng } = latlng.wrap();
  const statuses = chosen().filter((zone) => holds(zone, lng, lat)).map((zone) => zone.status);
  const inDoubt = statuses.length || chosen().some((zone) => zone.edge_m && isNear(zone, lng, lat));
  const verdict = statuses.includes("excluded") ? "Excluded" : inDoubt ? "Unassessed" : "Clear";
  const text = document.createElement("div");
  text.id = "verdict";
  text.textContent = `${verdict} on ${channel.value}, at ${lat.toFixed(5)}, ${lng.toFixed(5)}`;
  L.popup({ autoPan: false }).setLatLng(latlng).setContent(text).openOn(map);
});
channel.onchange = terminal.onchange = draw;
draw();

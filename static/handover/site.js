// The site's map. It only fills in the form. The server calculates the other values on saving.
document.addEventListener("DOMContentLoaded", () => {
  const data = JSON.parse(document.getElementById("map-data").textContent);
  const field = (name) => document.getElementById(`id_${name}`);
  const map = L.map("map", { worldCopyJump: true, maxZoom: 21, preferCanvas: true }).setView([25, 10], 1);
  L.control.scale().addTo(map);
  if (data.tiles) {
    L.tileLayer(data.tiles, { attribution: data.credit, maxNativeZoom: 19, maxZoom: 21, referrerPolicy: "origin" }).addTo(map);
  } else {
    map.createPane("land").style.zIndex = 250;
    const style = { color: "#8b959e", weight: 1, fillColor: "#f6f7f4", fillOpacity: 1 };
    fetch(data.countries)
      .then((response) => response.json())
      .then((outlines) => L.geoJSON(outlines, { style, pane: "land", interactive: false, attribution: "Natural Earth" }).addTo(map));
  }
  const drawn = L.featureGroup([
    ...(data.lines || []).map((line) => L.polyline(line, { color: "#14577a", weight: 2, interactive: false })),
    ...(data.points || []).map((at) => L.circleMarker(at, { color: "#14577a", radius: 2, interactive: false })),
  ]).addTo(map);

  const look = { color: "#b4470b", interactive: false };
  const origin = L.circleMarker([0, 0], { ...look, radius: 6, fillOpacity: 1 });
  const axis = L.polyline([], look);
  const number = (name) => (field(name).value.trim() === "" ? NaN : Number(field(name).value.replace(",", ".")));
  const place = () => (Math.abs(number("latitude")) <= 90 && Math.abs(number("longitude")) <= 180 ? [number("latitude"), number("longitude")] : null);
  const source = field("system").dataset.choices;

  function draw() {
    if (!place()) return;
    const turn = ((number("bearing") || 0) * Math.PI) / 180;
    const tip = map.unproject(map.project(place()).add([60 * Math.sin(turn), -60 * Math.cos(turn)]));
    origin.setLatLng(place()).addTo(map);
    axis.setLatLngs([place(), tip]).addTo(map);
    field("system").dataset.choices = `${source}latitude=${place()[0]}&longitude=${place()[1]}`;
  }

  // Position and rotation each have two notations. Typing one clears the other, unless the user typed that too.
  const typed = new Set();
  function outdate(names) {
    for (const name of names.filter((each) => !typed.has(each))) {
      field(name).value = "";
      field(name).placeholder = map.getContainer().dataset.outdated;
    }
  }
  const [earth, grid, bearing, pair] = [["latitude", "longitude"], ["eastings", "northings"], ["bearing"], ["abscissa", "ordinate"]];
  for (const [names, others] of [[earth, grid], [grid, earth], [bearing, pair], [pair, bearing]]) {
    for (const name of names) {
      field(name).addEventListener("input", () => {
        typed.add(name);
        outdate(others);
        draw();
      });
    }
  }
  map.on("zoomend", draw);
  map.on("click", ({ latlng }) => {
    if (field("latitude").matches(":disabled")) return;
    field("latitude").value = latlng.wrap().lat.toFixed(7);
    field("longitude").value = latlng.wrap().lng.toFixed(7);
    grid.forEach((name) => typed.delete(name));
    outdate(grid);
    draw();
  });

  if (place() && drawn.getLayers().length) map.fitBounds(drawn.getBounds().extend(place()).pad(0.4));
  else if (place()) map.setView(place(), data.tiles ? 17 : 6);
  draw();
});

// The map: cells over shores and borders, town names, a pin, and the legend.

import { $, html } from "./dom.js";
import { number, positionName } from "./words.js";

const ROOM_PER_TOWN = [125, 46];
const ZOOM_OUT = 1.25;
const CREDIT = "GSHHG, GMT; towns: GeoNames (CC BY)";

/** The palette's colour for a value between two ends. */
export function colourOf(palette, value, low, high) {
  return palette[Math.max(0, Math.min(palette.length - 1, Math.floor(((value - low) / (high - low)) * palette.length)))];
}

export class Atlas {
  /** A map of one store's box. `pick` is called with the latitude and longitude of a click or of Enter, `moved` after a pan or a zoom. */
  constructor(bbox, pick, moved) {
    const [west, south, east, north] = bbox;
    this.middle = (west + east) / 2;
    this.bounds = L.latLngBounds([south, west], [north, east]);
    // Rows of a grid are evenly spaced in latitude, which Mercator would not draw them as.
    const squeeze = Math.cos((((south + north) / 2) * Math.PI) / 180);
    const crs = L.extend({}, L.CRS.EPSG4326, { transformation: L.transformation(squeeze / 180, 1, -1 / 180, 0.5) });
    const still = matchMedia("(prefers-reduced-motion: reduce)").matches;
    this.map = L.map("map", { crs, zoomSnap: 0, zoomDelta: 0.75, maxZoom: 14, zoomAnimation: !still, keyboardPanDelta: 40 });
    this.map.attributionControl.setPrefix("Leaflet").addAttribution(CREDIT);
    for (const [name, zIndex] of [["ground", 300], ["cells", 350]]) this.map.createPane(name).style.zIndex = zIndex;
    this.#fit();
    this.labels = L.layerGroup().addTo(this.map);
    this.towns = [];
    L.rectangle(this.bounds, { className: "extent", weight: 1, dashArray: "3 3", fill: false, interactive: false }).addTo(this.map);

    this.map.on("click", ({ latlng }) => pick(latlng.lat, latlng.lng));
    this.map.on("keydown", ({ originalEvent: { key, target } }) => {
      if (key === "Enter" && target === $("map")) pick(this.map.getCenter().lat, this.map.getCenter().lng);
    });
    this.map.on("mousemove", ({ latlng }) => this.#tell(latlng));
    this.map.on("mouseout", () => ($("under-pointer").hidden = true));
    this.map.on("moveend", () => this.#label());
    this.map.on("moveend", moved);
    // Banners and notices take room after the map is made: keep the whole box in view until the user moves it.
    this.resizing = new ResizeObserver(() => {
      const untouched = this.map.getZoom() === this.fitted.zoom && this.map.getCenter().equals(this.fitted.centre, (east - west) / 100);
      this.map.invalidateSize();
      if (untouched) this.#fit();
    });
    this.resizing.observe($("map"));
  }

  remove() {
    this.resizing.disconnect();
    this.map.remove();
  }

  /** The part of the box that is on the screen, as west, south, east, north. */
  inView() {
    const [seen, box] = [this.map.getBounds(), this.bounds];
    return ["West", "South", "East", "North"].map((side, index) => (index < 2 ? Math.max : Math.min)(seen[`get${side}`](), box[`get${side}`]()));
  }

  showOutline({ bbox: [west, south, east, north], land, lakes, countries, states, towns }) {
    const ground = { pane: "ground", stroke: false, interactive: false };
    L.polygon(land.map((ring) => [ring]), { ...ground, className: "land" }).addTo(this.map);
    L.polygon(lakes.map((ring) => [ring]), { ...ground, className: "lake" }).addTo(this.map);
    for (const [lines, weight, opacity] of [[states, 0.7, 0.45], [lakes, 0.6, 0.6], [land, 1.3, 0.9], [countries, 1.3, 0.9]]) {
      L.polyline(lines, { className: "border", weight, opacity, interactive: false }).addTo(this.map);
    }
    this.around = L.latLngBounds([south, west], [north, east]);
    this.map.setMaxBounds(this.around);
    this.#limitZoom();
    this.towns = towns;
    this.#label();
  }

  /** Mark other stores, thickly enough for a site to show on a continent. */
  showStores(stores) {
    for (const { bbox: [west, south, east, north] } of stores) {
      const corner = this.#near(south, west);
      L.rectangle([corner, [north, corner.lng + east - west]], { className: "held", weight: 3, fill: false, interactive: false }).addTo(this.map);
    }
  }

  /** Draw what web/data/map gives; with nothing, clear the map. */
  showValues(layer) {
    this.layer = layer;
    this.cells?.remove();
    $("legend").hidden = !layer?.levels;
    if (!layer?.levels) return;
    const { shape: [rows, columns], values, levels, palette, west, north, cell } = layer;
    const canvas = html("canvas", { width: columns, height: rows });
    const image = new ImageData(columns, rows);
    const channels = palette.map((hex) => [...[1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16)), 255]);
    values.forEach((value, index) => {
      if (value !== null) image.data.set(colourOf(channels, value, levels[0], levels.at(-1)), 4 * index);
    });
    canvas.getContext("2d").putImageData(image, 0, 0);
    const corners = [[north - rows * cell, west], [north, west + columns * cell]];
    this.cells = L.imageOverlay(canvas.toDataURL(), corners, { pane: "cells", className: "cells", alt: layer.title }).addTo(this.map);

    $("legend-title").textContent = `${layer.title}, ${layer.unit}`;
    $("legend-bar").style.background = `linear-gradient(to right, ${palette})`;
    const decimals = Math.max(...levels.map((level) => String(level).split(".")[1]?.length ?? 0));
    const crowded = levels.length > 7;
    $("legend-ticks").replaceChildren(...levels.map((level, index) => html("span", {}, crowded && index % 2 ? "" : number(level, decimals))));
  }

  showPin(lat, lon) {
    this.pin?.remove();
    if (lat == null) return;
    const place = this.#near(lat, lon);
    const icon = L.divIcon({ className: "pin", iconSize: [17, 17] });
    this.pin = L.marker(place, { icon, interactive: false, keyboard: false, zIndexOffset: 1000 }).addTo(this.map);
    if (this.map.getBounds().contains(place)) return;
    if (this.bounds.contains(place)) this.map.panTo(place);
    else if (this.around?.contains(place)) this.map.fitBounds(L.latLngBounds(place, place).extend(this.bounds), { padding: [40, 40] });
  }

  #fit() {
    this.map.setMinZoom(0).fitBounds(this.bounds, { padding: [14, 14], animate: false });
    this.fitted = { zoom: this.map.getZoom(), centre: this.map.getCenter() };
    this.#limitZoom();
  }

  /** Out as far as there are shores to show. */
  #limitZoom() {
    this.map.setMinZoom(0);
    this.map.setMinZoom(Math.min(this.fitted.zoom - ZOOM_OUT, this.around ? this.map.getBoundsZoom(this.around, true) : Infinity));
  }

  /** The same place, on this map's side of the date line. */
  #near(lat, lon) {
    return L.latLng(lat, lon + 360 * Math.round((this.middle - lon) / 360));
  }

  #tell({ lat, lng }) {
    let text = positionName(lat, lng, 2);
    if (this.layer && this.bounds.contains([lat, lng])) {
      const { shape, values, west, north, cell, unit } = this.layer;
      const value = values[Math.floor((north - lat) / cell) * shape[1] + Math.floor((lng - west) / cell)];
      text = `${value == null ? "no data" : `${number(value, 2)} ${unit}`} · ${text}`;
    }
    Object.assign($("under-pointer"), { textContent: text, hidden: false });
  }

  /** Name the largest towns in view that leave each other room. */
  #label() {
    this.labels.clearLayers();
    const view = this.map.getBounds();
    const taken = [];
    for (const { name, lat, lon } of this.towns) {
      const place = this.#near(lat, lon);
      if (!view.contains(place)) continue;
      const { x, y } = this.map.latLngToContainerPoint(place);
      if (x + 7 * name.length + 14 > this.map.getSize().x) continue;
      if (taken.some(([u, v]) => Math.abs(u - x) < ROOM_PER_TOWN[0] && Math.abs(v - y) < ROOM_PER_TOWN[1])) continue;
      taken.push([x, y]);
      const icon = L.divIcon({ className: "town", iconSize: [4, 4], html: html("span", { "aria-hidden": true }, name) });
      L.marker(place, { icon, interactive: false, keyboard: false }).addTo(this.labels);
    }
  }
}

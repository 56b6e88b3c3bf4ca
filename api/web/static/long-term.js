// A place's long-term figures, as /v1/summary gives them, or its reasons for giving none.

import { figure, html } from "./dom.js";
import { number } from "./words.js";

const LEVELS = ["p50", "p75", "p90", "p99"];
const HORIZONS = { one_year: "one year", ten_years: "ten-year mean" };

export function longTermFigures({ annual, variability, exceedance, best_tilt: tilt, warnings }) {
  const figures = [];
  if (!annual.reason) {
    figures.push(...["ghi", "dni", "dhi"].map((name) => figure(number(annual[name]), "kWh/m²", `${name.toUpperCase()} a year`)));
  }
  if (!variability.reason) {
    const spread = `Year-to-year spread of GHI; ±${number(variability.dni_percent, 1)} % for DNI`;
    figures.push(figure(`±${number(variability.ghi_percent, 1)}`, "%", spread));
  }
  if (!tilt.reason) {
    const facing = tilt.azimuth === 0 ? "north" : "south";
    figures.push(figure(`${number(tilt.tilt)}°`, `facing ${facing}`, "Best tilt"));
    figures.push(figure(number(tilt.poa_global), "kWh/m²", `A year at that tilt, ${number(tilt.gain_percent, 1)} % over GHI`));
  }

  const lacking = new Map();
  const blocks = { "annual means": annual, "best tilt": tilt, variability, "P75 to P99": exceedance };
  for (const [name, { reason }] of Object.entries(blocks)) {
    if (reason) lacking.set(reason, [...(lacking.get(reason) ?? []), name]);
  }
  const remarks = [
    ...[...lacking].map(([reason, names]) => `No ${names.join(", ")} yet: ${reason}.`),
    ...warnings,
  ];
  return [
    figures.length > 0 && html("dl", { class: "figures" }, figures),
    ...(exceedance.reason ? [] : exceedanceTables(exceedance)),
    ...remarks.map((remark) => remark && html("p", { class: "muted" }, remark)),
  ].filter(Boolean);
}

function exceedanceTables(exceedance) {
  const { with_model_bias: biased, includes, excludes } = exceedance;
  return [
    levelsTable(biased, "With the model's bias"),
    html("p", { class: "muted" }, `In kWh/m² a year. The long-term mean counts as uncertain by ${biased.ghi_percent} % for GHI and ${biased.dni_percent} % for DNI (one sigma), on top of the variability.`),
    levelsTable(exceedance, "Without that bias"),
    html("p", { class: "muted" }, `These levels include ${includes.join("; ")}. They leave out ${excludes.join("; ")}.`),
  ];
}

function levelsTable(exceedance, title) {
  const head = [title, ...LEVELS.map((level) => level.toUpperCase())].map((text) => html("th", { scope: "col" }, text));
  const rows = ["ghi", "dni"].flatMap((name) =>
    Object.entries(HORIZONS).map(([horizon, words]) => {
      const cells = LEVELS.map((level) => html("td", {}, number(exceedance[horizon][name][level])));
      return html("tr", {}, html("th", { scope: "row" }, `${name.toUpperCase()}, ${words}`), cells);
    }),
  );
  return html("table", {}, html("thead", {}, html("tr", {}, head)), html("tbody", {}, rows));
}

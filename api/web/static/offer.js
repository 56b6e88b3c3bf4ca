// A place outside every store, on a server that builds sites: what it would take, and how far it has got.

import { $, html, notice } from "./dom.js";
import { getJson, latestOnly, pause, postJson } from "./server.js";
import { number, periodName } from "./words.js";

const POLL_MS = 1000;

/** Offer the view's place, or follow its job. `built` is called with the new store's name. With no view, hide the offer. */
export const showOffer = latestOnly(
  html("div"), // not the card, which would look busy for as long as the job runs
  async (signal, view, name, built, accepted = false) => {
    if (!view) return void ($("offer").hidden = true);
    const place = { lat: view.lat, lon: view.lon };
    const start = $("offer-period").value === "short" ? String(new Date().getUTCFullYear() - 1) : null;
    const plan = await getJson("web/data/offer", { ...place, start }, signal);
    $("offer-period").onchange = () => showOffer(view, name, built);
    $("offer-form").onsubmit = (event) => {
      event.preventDefault();
      showOffer(view, name, built, true);
    };
    $("offer-title").textContent = `No data yet for ${name}`;
    $("offer-choice").hidden = !plan.start;
    $("offer-cost").textContent = plan.start ? cost(plan) : "This server can build its record from the imagery that it has.";
    $("offer").hidden = false;
    notice("place-notice");

    let job = accepted ? await postJson("v1/sites", { ...place, start }, signal) : plan.job;
    // A job that was done before this visit left no store, or the place would be covered.
    if (!accepted && job?.state === "done") job = null;
    for (showJob(job); pending(job); showJob(job)) {
      await pause(POLL_MS, signal);
      job = await getJson(`v1/sites/${job.id}`, {}, signal).catch((error) => {
        if (error.problem || signal.aborted) throw error;
        return job; // the server is restarting, and will resume
      });
    }
    if (job?.state === "done") await built(job.store, job.detail);
  },
  ({ message }) => {
    showJob(null);
    notice("place-notice", message);
  },
);

const pending = (job) => job?.state === "queued" || job?.state === "running";

function cost({ start, scans, bytes }) {
  const download = bytes ? `, a download of about ${number(bytes / 1e9, bytes < 1e10 ? 1 : 0)} GB` : "";
  return `This server can build its record from ${periodName(start.slice(0, 7))} on: ${scans.toLocaleString("en")} satellite images${download}.`;
}

function showJob(job) {
  const working = Boolean(job) && job.state !== "failed";
  $("offer-form").hidden = working;
  $("offer-progress").hidden = !working;
  if (job?.state === "failed") notice("place-notice", `The record was not built: ${job.detail}.`);
  if (!working) return;
  const counted = job.state === "running" && job.total > 0;
  if (counted) $("offer-bar").value = job.done / job.total;
  else $("offer-bar").removeAttribute("value");
  const waiting = job.ahead ? `Waiting for ${job.ahead} other place${job.ahead > 1 ? "s" : ""}` : "Starting";
  $("offer-stage").textContent = counted ? `${job.stage}: ${job.done} of ${job.total}` : `${job.state === "done" ? "Opening" : waiting}…`;
}

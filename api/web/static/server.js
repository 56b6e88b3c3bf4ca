// Requests to the server, with its API key if it wants one.

import { $, toast } from "./dom.js";

const KEY = "satmap-key:" + location.pathname;
const MOST_RETRIES = 2;

let key = remembered();
let asking = null;

/** A relative address, so that a path prefix is kept. */
export function address(path, parameters = {}) {
  const given = Object.entries(parameters).filter(([, value]) => value != null && value !== "");
  return given.length ? `${path}?${new URLSearchParams(given)}` : path;
}

export async function getJson(path, parameters, signal) {
  const content = await (await request(address(path, parameters), signal)).json();
  signal?.throwIfAborted();
  return content;
}

export async function postJson(path, content, signal) {
  const options = { method: "POST", body: JSON.stringify(content), headers: { "Content-Type": "application/json" } };
  return (await request(path, signal, 0, options)).json();
}

export async function pause(milliseconds, signal) {
  await new Promise((resume) => setTimeout(resume, milliseconds));
  signal?.throwIfAborted();
}

/** Make a link fetch its file, so that the key goes in a header and a refusal is shown instead of saved. */
export function downloadOnClick(link) {
  link.addEventListener("click", async (event) => {
    event.preventDefault();
    if (!link.href || link.ariaBusy) return;
    link.ariaBusy = "true";
    try {
      const response = await request(link.href);
      const saver = document.createElement("a");
      saver.download = /filename="(.*)"/.exec(response.headers.get("Content-Disposition"))?.[1] ?? "";
      saver.href = URL.createObjectURL(await response.blob());
      saver.click();
      setTimeout(() => URL.revokeObjectURL(saver.href), 60_000);
      toast(`Saved ${saver.download}. ${decodeURIComponent(response.headers.get("X-Satmap-Note") ?? "")}`);
    } catch (error) {
      toast(`No file: ${error.message}`);
    } finally {
      link.ariaBusy = null;
    }
  });
}

/** A function that starts a job and cancels the one before it, so that a slow old reply never covers a new one. */
export function latestOnly(element, job, failed) {
  let controller;
  return async (...given) => {
    controller?.abort();
    const { signal } = (controller = new AbortController());
    element.ariaBusy = "true";
    try {
      await job(signal, ...given);
    } catch (error) {
      if (!signal.aborted) failed(error, ...given);
    } finally {
      if (!signal.aborted) element.ariaBusy = null;
    }
  };
}

async function request(url, signal, retries = MOST_RETRIES, options = {}) {
  const sent = key;
  const headers = { ...options.headers, ...(sent && { "X-API-Key": asBytes(sent) }) };
  const response = await fetch(url, { ...options, signal, headers }).catch((error) => {
    throw signal?.aborted ? error : new Error("The server does not answer. Is it still running?");
  });
  if (response.ok) return response;
  if (response.status === 401) {
    if (key === sent) await (asking ??= askForKey().finally(() => (asking = null)));
    return request(url, signal, retries, options);
  }
  if (response.headers.has("Retry-After") && retries) {
    await pause(1000 * (Number(response.headers.get("Retry-After")) || 5), signal);
    return request(url, signal, retries - 1, options);
  }
  const problem = await response.json().catch(() => ({}));
  throw Object.assign(new Error(problem.detail ?? `The server answered ${response.status}.`), { problem });
}

const asBytes = (text) => String.fromCharCode(...new TextEncoder().encode(text));

function askForKey() {
  const dialog = $("key-dialog");
  $("key-refused").hidden = !key;
  $("key").value = "";
  dialog.showModal();
  return new Promise((resolve, reject) => {
    dialog.onclose = () => {
      if (!$("key").value) return reject(new Error("This server needs an API key. Reload the page to give it."));
      key = $("key").value.trim();
      resolve(remembered(key));
    };
  });
}

function remembered(value) {
  try {
    if (value) sessionStorage.setItem(KEY, value);
    return sessionStorage.getItem(KEY);
  } catch {
    return null; // a browser that blocks storage asks again after a reload
  }
}

// Sending a request, and showing its response as it arrives.

const maxShownBytes = 2 << 20;
const maxShownItems = 1000;

let sending = new AbortController();

function requestURL(base, route) {
  const values = Array.from($("path-values").querySelectorAll("input"), (input) => input.value);
  const escapeRest = (value) => value.split("/").map(encodeURIComponent).join("/");
  const path = route.path.replace(/\{[^}]*\}/g, (name) => (name.endsWith("...}") ? escapeRest : encodeURIComponent)(values.shift()));
  if (/\/\.\.?(\/|$)/.test(path)) throw new Error('a browser cannot send "." or ".." as part of a path');
  const url = new URL(base + path);
  url.search = $("query").value.trim();
  return url.href;
}

function headerLine(line) {
  const [, name, value] = line.match(/^\s*([\w!#$%&'*+.^`|~-]+)\s*:(.*)$/) ?? [];
  if (!name) throw new Error(`write the header ${JSON.stringify(line)} as Name: value`);
  return [name, value.trim()];
}

function readForm(base, route) {
  const contentType = $("content-type").value.trim();
  const headers = [["Accept", $("accept").value.trim()]];
  const body = $("body-field").hidden ? undefined : formatOf(contentType).write($("body").value);
  if (body) headers.push(["Content-Type", contentType]);
  headers.push(...lines($("headers").value).map(headerLine));
  return { method: route.method, url: requestURL(base, route), headers, token: $("token").value.trim(), body };
}

function fetchRequest({ method, url, headers, token, body }, signal) {
  const sent = headers.filter(([, value]) => value);
  if (token) sent.push(["Authorization", `Bearer ${token}`]);
  const request = new Request(url, { method, headers: sent, body, signal, cache: "no-store", redirect: "manual" });
  const dropped = sent.find(([name]) => !request.headers.has(name));
  if (dropped) throw new Error(`a browser does not let a page set ${dropped[0]}: use the curl line`);
  return request;
}

function clearResult() {
  sending.abort();
  sending = new AbortController();
  for (const id of ["status", "problem", "notation", "items", "curl"]) $(id).replaceChildren();
  for (const id of ["result", "header-list", "command", "stop"]) $(id).hidden = true;
  $("copy").textContent = "Copy";
}

async function send(base, route) {
  clearResult();
  const attempt = sending;
  $("result").hidden = $("stop").hidden = false;
  try {
    const form = readForm(base, route);
    $("curl").textContent = curlLine(form);
    $("command").hidden = false;
    const response = await fetch(fetchRequest(form, attempt.signal));
    if (response.type === "opaqueredirect") throw new Error("the answer is a redirect, which a browser hides: use the curl line");
    await showResponse(response);
  } catch (error) {
    if (attempt === sending) $("problem").textContent = attempt.signal.aborted ? "Stopped." : `Failed: ${error.message}`;
  }
  if (attempt !== sending) return;
  $("stop").hidden = true;
  $("result").scrollIntoView({ block: "nearest" });
}

async function showResponse(response) {
  const contentType = response.headers.get("Content-Type"), format = formatOf(contentType);
  const summary = element("span", { class: "muted" });
  $("status").replaceChildren(badge(response.status < 400 ? "good" : "bad", `${response.status} ${response.statusText}`.trim()), " ", summary);
  $("response-headers").textContent = Array.from(response.headers, (header) => header.join(": ")).join("\n");
  $("header-list").hidden = false;
  $("notation").textContent = format.notation ?? "";
  $("items").className = format.isSequence ? "sequence" : "";

  const reader = response.body?.getReader();
  let unread = new Uint8Array(), size = 0;
  try {
    for (let ended = false; !ended; ) {
      const { value = [], done } = (await reader?.read().catch(brokenOff)) ?? { done: true };
      ended = done;
      size += value.length;
      unread = showItems(format, concat(unread, value), ended);
      const count = $("items").childElementCount;
      summary.textContent = [contentType, plural(size, "byte"), format.isSequence && plural(count, "item")].filter(Boolean).join(" · ");
      if (size > maxShownBytes || count === maxShownItems && unread.length) {
        throw new Error("the body is too long to show whole: use the curl line");
      }
    }
  } finally {
    reader?.cancel().catch(() => {});
  }
  if (unread.length === 0) return;
  showItem(rawText(unread));
  throw new Error(`the body is not valid ${essence(contentType)}, and its rest is shown as it came`);
}

function brokenOff() {
  throw new Error("the response broke off before its end");
}

function concat(first, second) {
  const joined = new Uint8Array(first.length + second.length);
  joined.set(first);
  joined.set(second, first.length);
  return joined;
}

const showItem = (text) => $("items").append(element("li", {}, element("pre", {}, text)));

// showItems shows the whole items at the start of bytes, and returns the rest.
function showItems(format, bytes, ended) {
  for (let count = $("items").childElementCount; bytes.length && count < maxShownItems; ) {
    let text, length;
    try {
      [text, length] = format.read(bytes, ended);
    } catch {
      break; // Not whole yet, or not in this format: the end of the body tells which.
    }
    if (text) {
      showItem(text);
      count++;
    }
    bytes = bytes.subarray(length);
  }
  return bytes;
}

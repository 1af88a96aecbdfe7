// The table of routes.

const shortType = (mediaType) => mediaType.replace(/^application\//, "");

const routeLink = (route) => `#${encodeURIComponent(routeKey(route))}`;

const sequenceSides = ({ supports_sequence_request: takes, supports_sequence_response: gives }) =>
  [takes && "request", gives && "response"].filter(Boolean).join(", ");

const callerNote = ({ caller_required: isRequired, scopes }) =>
  (isRequired ? `caller required${scopes ? `: ${scopes.join(", ")}` : ""}` : "");

function typeChip(mediaType, isDefault, count) {
  const chip = element("span", { class: isDefault ? "type default" : "type", title: mediaType }, shortType(mediaType));
  if (isDefault) chip.append(element("span", { class: "unseen" }, " (default) "));
  if (count) chip.append(element("b", {}, count.toLocaleString("en")));
  return chip;
}

function routeRow(route) {
  const { capabilities, counters } = route;
  const cell = (label, content, quietText = "–") =>
    element("td", { "data-label": label, class: content ? "" : "quiet" }, content || quietText);
  const chips = (types, chip) => types.length && element("div", { class: "types" }, ...types.map(chip));
  const refusals = (label, count) =>
    element("td", { "data-label": label, class: count ? "number refused" : "number quiet" }, count.toLocaleString("en"));

  const link = element("a", { href: routeLink(route) }, methodLabel(route.method), element("code", {}, route.path));
  if (route.name !== routeKey(route)) link.append(element("small", {}, route.name));
  if (route.caller_required) link.append(element("small", { class: "caller" }, callerNote(route)));
  const row = element("tr", {},
    element("td", {}, link),
    cell("Takes", chips(capabilities.request_types, (type) => typeChip(type))),
    cell("Answers", chips(capabilities.response_types, (type) =>
      typeChip(type, type === capabilities.default_response_type, counters.responses[type]))),
    cell("Sequences", sequenceSides(capabilities)),
    cell("Envelope", capabilities.envelope !== "forbidden" && capabilities.envelope, "forbidden"),
    refusals("406", counters.not_acceptable),
    refusals("415", counters.unsupported_media_type));
  row.addEventListener("click", (event) => link.contains(event.target) || link.click());
  return row;
}

// matches reports whether every word of the filter appears somewhere in a route.
function matches(route, filter) {
  const { method, path, name, capabilities } = route;
  const { request_types, response_types, envelope } = capabilities;
  const text = [method, path, name, callerNote(route), ...request_types, ...response_types, envelope, sequenceSides(capabilities) && "sequences"];
  const searched = text.join(" ").toLowerCase();
  return filter.toLowerCase().split(/\s+/).every((word) => searched.includes(word));
}

function showRoutes(routes, selected) {
  const focused = $("routes").querySelector("a:focus")?.hash;
  const shown = routes.filter((route) => matches(route, $("filter").value));
  $("routes").replaceChildren(...shown.map(routeRow));
  $("no-routes").hidden = shown.length > 0;
  $("shown").textContent = (shown.length < routes.length ? `${shown.length} of ` : "") + plural(routes.length, "route");
  for (const link of $("routes").querySelectorAll("a")) {
    if (link.hash === routeLink(selected)) link.setAttribute("aria-current", "true");
    if (link.hash === focused) link.focus({ preventScroll: true });
  }
}

// moveFocus walks the filter and the routes with the arrow keys.
function moveFocus(event) {
  const stops = [$("filter"), ...$("routes").querySelectorAll("a")];
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (!step || !stops.includes(event.target)) return;
  event.preventDefault();
  stops[stops.indexOf(event.target) + step]?.focus();
}

// The list of routes.

const routeLink = (route) => `#${encodeURIComponent(routeKey(route))}`;

const callerNote = ({ caller_required: isRequired, scopes }) =>
  (isRequired ? `caller required${scopes ? `: ${scopes.join(", ")}` : ""}` : "");

const countLabel = (count) => count > 0 && element("b", {}, `×${count.toLocaleString("en")}`);

function typeChip(mediaType, isDefault, count) {
  return element("span", { class: isDefault ? "type default" : "type", title: mediaType },
    shortType(mediaType), isDefault && element("span", { class: "unseen" }, " (default) "), countLabel(count));
}

// outcomeChips count the successes, and the errors of each status.
function outcomeChips({ successes, errors }) {
  const chip = (tone, text, count) => element("span", { class: `type ${tone}` }, text, countLabel(count));
  const failures = Object.entries(errors).map(([status, count]) => chip("bad", status, count));
  return successes > 0 ? [chip("good", "ok", successes), ...failures] : failures;
}

function routeRow(route) {
  const { capabilities, counters } = route;
  const line = (label, chips) =>
    (chips.length > 0 ? [element("span", { class: "side" }, label), element("span", { class: "types" }, ...chips)] : []);
  const name = element("span", { class: "name" },
    element("code", {}, route.path),
    !routeKey(route).endsWith(route.name) && element("small", {}, route.name),
    route.caller_required && element("small", { class: "caller" }, callerNote(route)),
    capabilities.envelope !== "forbidden" && element("small", {}, `envelope ${capabilities.envelope}`));
  return element("li", {}, element("a", { href: routeLink(route) },
    methodLabel(route.method), name,
    ...line("takes", capabilities.request_types.map((type) => typeChip(type))),
    ...line("answers", capabilities.response_types.map((type) =>
      typeChip(type, type === capabilities.default_response_type, counters.responses[type]))),
    ...line("so far", outcomeChips(counters))));
}

function showRoutes(routes, selected) {
  const focused = $("routes").querySelector("a:focus")?.hash;
  const shown = routes.filter((route) => matches(route, $("filter").value));
  $("routes").replaceChildren(...shown.map(routeRow));
  $("no-routes").hidden = shown.length > 0;
  $("shown").textContent = (shown.length < routes.length ? `${shown.length} of ` : "") + plural(routes.length, "route");
  for (const link of $("routes").querySelectorAll("a")) {
    if (selected && link.hash === routeLink(selected)) link.setAttribute("aria-current", "true");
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

function focusFilter(event) {
  if (event.key !== "/" || event.target.matches("input, textarea, select")) return;
  event.preventDefault();
  $("filter").focus();
  $("filter").select();
}

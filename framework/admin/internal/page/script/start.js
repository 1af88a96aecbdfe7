// The page's state, and what each event does to it.

function start() {
  const data = JSON.parse($("data").textContent);
  // Whatever stands before the page's own route was put there by a proxy.
  const base = location.origin + location.pathname.split("/").slice(0, 1 - data.path.split("/").length).join("/");
  let { routes } = data.registry;
  let openAPI = { paths: {} }, selected, suggestedBody = "";

  function select() {
    const isOwn = (route) => route.name.startsWith("admin.");
    selected = routes.find((route) => routeLink(route) === location.hash) ?? routes.find((route) => !isOwn(route)) ?? routes[0];
    resetForm(selected);
    showRoutes(routes, selected);
    showHints();
    explain(selected);
  }

  function showHints() {
    const operation = operationOf(openAPI, selected), contentType = $("content-type").value;
    const sunset = operation["x-sunset"] && `To be removed on ${operation["x-sunset"].slice(0, 10)}.`;
    $("doc").textContent = [operation.deprecated && "Deprecated.", sunset, operation.description].filter(Boolean).join(" ");
    $("query").placeholder = parameterNames(operation, "query").slice(0, 4).map((name) => `${name}=`).join("&");
    $("headers").placeholder = `${parameterNames(operation, "header")[0] ?? "Name"}: value`;
    $("body-hint").textContent = formatOf(contentType).hint;
    if ($("body").value === suggestedBody || !$("body").value) {
      $("body").value = suggestedBody = exampleBody(openAPI, operation, contentType) || $("body").value;
    }
  }

  async function refresh() {
    try {
      ({ routes } = await askAdmin("routes"));
      showRoutes(routes, selected);
    } catch (error) {
      $("shown").textContent = `Not refreshed: ${error.message}`;
    }
  }

  $("title").textContent = data.title;
  document.title = `${data.title} routes`;
  $("filter").addEventListener("input", () => showRoutes(routes, selected));
  $("filter").addEventListener("keydown", (event) => {
    if (event.key !== "Enter") return;
    event.preventDefault();
    $("routes").querySelector("a")?.click();
  });
  $("routes").addEventListener("click", (event) => {
    const link = event.target.closest("a");
    if (!link || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    if (link.hash !== location.hash) history.pushState(null, "", link.hash);
    select();
    $("route").focus();
  });
  $("refresh").addEventListener("click", refresh);
  $("accept").addEventListener("input", () => explain(selected));
  $("content-type").addEventListener("input", () => {
    showHints();
    explain(selected);
  });
  $("form").addEventListener("submit", (event) => {
    event.preventDefault();
    send(base, selected).then(refresh);
  });
  $("inspector").addEventListener("keydown", sendOnShortcut);
  $("stop").addEventListener("click", () => sending.abort());
  $("copy").addEventListener("click", copyCommand);
  addEventListener("popstate", select);
  addEventListener("keydown", moveFocus);
  addEventListener("keydown", focusFilter);

  select();
  askAdmin("openapi.json?all=true").then((answer) => {
    openAPI = answer;
    showHints();
  }, () => {}); // The form works without hints.
}

function resetForm({ method, path, capabilities, caller_required: needsCaller }) {
  const options = (types) => types.map((value) => element("option", { value }));
  const pathField = ([name]) => element("label", {}, name, element("input", name.endsWith("...}") ? {} : { required: "" }));
  clearResult();
  $("route").replaceChildren(methodLabel(method), " ", path);
  $("response-types").replaceChildren(...options(capabilities.response_types));
  $("request-types").replaceChildren(...options(capabilities.request_types));
  $("path-values").replaceChildren(...Array.from(path.matchAll(/\{[^}]*\}/g), pathField));
  $("content-type").value = capabilities.request_types[0] ?? "";
  $("token").placeholder = needsCaller ? "this route needs a caller" : "none";
  $("body-field").hidden = capabilities.request_types.length === 0;
  $("query").value = $("body").value = "";
}

function sendOnShortcut(event) {
  if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
  event.preventDefault();
  $("form").requestSubmit();
}

function focusFilter(event) {
  if (event.key !== "/" || event.target.matches("input, textarea")) return;
  event.preventDefault();
  $("filter").focus();
  $("filter").select();
}

// copyCommand leaves the line selected, since plain HTTP has no clipboard.
async function copyCommand() {
  getSelection().selectAllChildren($("curl"));
  const isCopied = await navigator.clipboard?.writeText($("curl").textContent).then(() => true, () => false);
  $("copy").textContent = isCopied ? "Copied" : "Selected";
}

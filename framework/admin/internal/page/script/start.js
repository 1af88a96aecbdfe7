// Which route is open, and what the events outside its panel do.

function start() {
  const data = parseExactly($("data").textContent);
  // Whatever comes before the page's own route was put there by a proxy.
  const base = location.origin + location.pathname.split("/").slice(0, 1 - data.path.split("/").length).join("/");
  const panels = new Map();
  let { routes } = data.registry;
  let selected;
  namedSchemas = data.registry.schemas;

  const panelOf = (route) => route && panels.get(routeKey(route));

  // select opens the route that the address names, or without a name the service's first.
  function select() {
    const wanted = unescapeURL(location.hash.slice(1));
    const first = routes.find((route) => !route.name.startsWith("admin.")) ?? routes[0];
    const previous = panelOf(selected);
    selected = wanted ? routes.find((route) => routeKey(route) === wanted) : first;
    if (selected && !panelOf(selected)) panels.set(routeKey(selected), new Panel(selected, routes, base, refresh));
    if (panelOf(selected) !== previous) {
      previous?.leave();
      panelOf(selected)?.show();
    }
    if (!selected) showUnknownRoute(wanted);
    showRoutes(routes, selected);
    if (wanted) focusRoute();
  }

  async function refresh() {
    try {
      const counted = new Map((await askAdmin("routes")).routes.map((route) => [routeKey(route), route.counters]));
      routes = routes.map((route) => ({ ...route, counters: counted.get(routeKey(route)) ?? route.counters }));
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
  });
  $("refresh").addEventListener("click", refresh);
  $("confirm").addEventListener("click", ignoreDoubleClick);
  addEventListener("popstate", () => {
    $("confirmation").close();
    select();
  });
  addEventListener("keydown", moveFocus);
  addEventListener("keydown", focusFilter);

  history.scrollRestoration = "manual";
  select();
}

function showUnknownRoute(name) {
  $("inspector").replaceChildren(element("div", { class: "part" },
    element("h2", { id: "route", tabindex: "-1" }, "No such route"),
    element("p", {}, "This service has no route ", element("code", {}, visible(name)), ". Pick one from the list.")));
}

// focusRoute also scrolls to the route, which on a phone is below the list.
function focusRoute() {
  $("routes").querySelector("[aria-current]")?.scrollIntoView({ block: "nearest" });
  $("route").focus({ preventScroll: true });
  $("inspector").scrollIntoView();
}

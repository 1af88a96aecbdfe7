// What the server would make of a request's headers. It explains; the page only lays that out.

class Explanation {
  // responseType is the type that the server would answer in, if that is known.
  responseType;
  #asking = new AbortController();
  #query;

  constructor(find, route, onChange) {
    this.find = find;
    this.route = route;
    this.onChange = onChange;
  }

  // update sends only the names of other headers, since their values may be secrets.
  async update(headers) {
    const query = new URLSearchParams([
      ["explain", routeKey(this.route)],
      ["accept", headers.get("accept") ?? ""],
      ["content_type", headers.get("content-type") ?? ""],
      ["content_encoding", headers.get("content-encoding") ?? ""],
      ...Array.from(headers.keys(), (name) => ["header", name]),
    ]).toString();
    if (query === this.#query) return;
    this.#query = query;
    this.#asking.abort();
    this.#asking = new AbortController();
    const { signal } = this.#asking;
    this.responseType = undefined;
    this.find("verdicts").setAttribute("aria-busy", "true");
    try {
      this.#show((await askAdmin(`?${query}`, signal)).explanation);
    } catch (error) {
      if (signal.aborted) return;
      this.#query = undefined;
      this.find("verdicts").replaceChildren(element("p", { class: "problem" }, `No explanation: ${error.message}`));
      this.find("weighing").replaceChildren();
    }
    this.find("verdicts").removeAttribute("aria-busy");
    this.onChange();
  }

  #show({ accept, content_type: contentType, ranges, offers }) {
    this.responseType = accept.chosen;
    const isBodyRelevant = contentType.status || this.route.capabilities.request_types.length > 0;
    this.find("verdicts").replaceChildren(...(isBodyRelevant ? [accept, contentType] : [accept]).map(verdictLine));
    const covered = (range) => range.matches.map(shortType).join(", ") || "nothing that is offered";
    this.find("weighing").replaceChildren(
      ...weighingTable(["Range", "Weight", "Matches"], ranges.map((range) =>
        range.readable ? [range.range, range.weight, covered(range)] : [range.range, "–", "skipped: it cannot be read"])),
      ...weighingTable(["Offered", "Weight", "Outcome"], offers.map((offer) =>
        [offer.type, offer.range ? offer.weight : "–", offer.reason, offer.type === accept.chosen])));
    if (accept.status) this.find("reasons").open = true;
  }
}

function verdictLine({ chosen, status, reason }) {
  const line = element("p", { class: "verdict" }, element("span", {}, reason));
  if (status) line.prepend(badge("bad", status));
  else if (chosen) line.prepend(badge("good", chosen));
  else line.classList.add("muted");
  return line;
}

function weighingTable(headings, rows) {
  const row = ([type, weight, remark, isChosen]) =>
    element("tr", isChosen ? { class: "chosen" } : {},
      element("td", {}, element("code", {}, type)), element("td", {}, String(weight)), element("td", {}, remark));
  const head = element("tr", {}, ...headings.map((heading) => element("th", {}, heading)));
  return rows.length ? [element("table", {}, head, ...rows.map(row))] : [];
}

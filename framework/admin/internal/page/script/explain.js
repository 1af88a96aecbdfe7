// The server explains; the page only lays its answer out.

let explaining = new AbortController();

async function explain(route) {
  explaining.abort();
  const { signal } = (explaining = new AbortController());
  const query = new URLSearchParams({ explain: routeKey(route), accept: $("accept").value, content_type: $("content-type").value });
  try {
    showExplanation((await askAdmin(`?${query}`, signal)).explanation);
  } catch (error) {
    if (signal.aborted) return;
    $("verdicts").replaceChildren(element("p", { class: "problem" }, `No explanation: ${error.message}`));
    $("weighing").replaceChildren();
  }
}

function showExplanation({ accept, content_type, ranges, offers }) {
  $("verdicts").replaceChildren(verdictLine(accept), verdictLine(content_type));
  const covered = (range) => range.matches.map(shortType).join(", ") || "nothing that is offered";
  $("weighing").replaceChildren(
    ...weighingTable(["Range", "Weight", "Matches"], ranges.map((range) =>
      range.readable ? [range.range, range.weight, covered(range)] : [range.range, "–", "skipped: it cannot be read"])),
    ...weighingTable(["Offered", "Weight", "Outcome"], offers.map((offer) =>
      [offer.type, offer.range ? offer.weight : "–", offer.reason, offer.type === accept.chosen])));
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
      element("td", {}, element("code", {}, type)), element("td", {}, weight), element("td", {}, remark));
  const head = element("tr", {}, ...headings.map((heading) => element("th", {}, heading)));
  return rows.length ? [element("table", {}, head, ...rows.map(row))] : [];
}

// Which routes a filter leaves.

// matches reports whether every word of the filter is found in a route. After takes,
// answers or errors, with a colon or a space, a word is looked for there alone.
function matches(route, filter) {
  const { method, path, name, capabilities, counters } = route;
  const sides = {
    takes: [...capabilities.request_types, capabilities.supports_sequence_request && "sequences"],
    answers: [...capabilities.response_types, capabilities.supports_sequence_response && "sequences"],
    errors: Object.keys(counters.errors),
  };
  const everything = [method, path, name, callerNote(route), capabilities.envelope, ...sides.takes, ...sides.answers];
  const terms = filter.toLowerCase().matchAll(/(takes|answers|errors)[:\s]+(\S*)|(\S+)/g);
  return Array.from(terms).every(([, side, wordOfSide, word = wordOfSide]) =>
    (sides[side] ?? everything).some((text) => text && text.toLowerCase().includes(word)));
}

// One route's reference, form and answer. A panel outlives its time on the screen,
// so what was typed or answered is there when the person comes back.

// bearerToken is the one input that all panels share.
let bearerToken = "";

class Panel {
  root = $("panel").content.firstElementChild.cloneNode(true);
  find = (id) => this.root.querySelector(`#${id}`);

  // base is the URL that paths follow. onAnswer is called when a request has ended.
  constructor(route, routes, base, onAnswer) {
    const { find } = this;
    this.form = { find, base, route, parameters: parametersOf(route, routes), body: bodyOf(find, route, () => this.#update()) };
    this.sender = new Sender(this.form, () => {
      this.#update();
      onAnswer();
    });
    this.explanation = new Explanation(find, route, () => this.#showCurl());
    this.#describe(route);
    this.#listen();
  }

  show() {
    $("inspector").replaceChildren(this.root);
    this.find("token").value = bearerToken;
    this.#update(); // This gives a new body its text, which an id may go into.
    offerIDs(this.form);
    this.#update();
  }

  // leave ends a read, which may be a stream that holds a connection. A write goes on.
  leave() {
    if (isRead(this.form.route)) this.sender.stop();
  }

  #describe(route) {
    const { find } = this;
    find("route").replaceChildren(methodLabel(route.method), " ", route.path);
    find("doc").textContent = docOf(route);
    find("needs").textContent = needsOf(route);
    find("reference").replaceChildren(...resultReference(route), ...errorReference(route));
    if (route.caller_required) find("token").placeholder = "this route needs a caller";
    showParameters(find, this.form.parameters);
    for (const { parameter, mayBeEmpty } of pathIDs(this.form)) parameter.control.required = !mayBeEmpty;
    this.#offerTypes("accept", route.capabilities.response_types);
    this.#offerTypes("content-type", route.capabilities.request_types);
  }

  // The buttons are no tab stops, since the input's own list serves the keyboard.
  #offerTypes(id, types) {
    const choice = (type) => smallButton(shortType(type), () => fillIn(this.find(id), type), { class: "type", title: type, tabindex: "-1" });
    this.find(`${id}-list`).replaceChildren(...types.map((type) => option(type)));
    this.find(`${id}-choices`).replaceChildren(...types.map(choice));
  }

  #listen() {
    const { find } = this;
    this.root.addEventListener("input", () => this.#update());
    this.root.addEventListener("keydown", (event) => this.#onKey(event));
    find("token").addEventListener("input", () => {
      bearerToken = find("token").value;
    });
    find("form").addEventListener("submit", (event) => {
      event.preventDefault();
      this.sender.submit();
    });
    find("send").addEventListener("click", ignoreDoubleClick);
    find("stop").addEventListener("click", () => this.sender.stop());
    find("copy").addEventListener("click", () => this.#copyCurl());
    find("to-list").addEventListener("click", () => ($("routes").querySelector("[aria-current]") ?? $("filter")).focus());
  }

  #onKey(event) {
    if (event.key !== "Enter") return;
    const isShortcut = event.ctrlKey || event.metaKey;
    const isHeld = event.repeat && !event.target.matches("textarea");
    if (isShortcut || isHeld) event.preventDefault();
    if (isShortcut && !event.repeat) this.find("form").requestSubmit();
  }

  // #update brings all that follows from the inputs up to date.
  #update() {
    const { find, route, parameters, body } = this.form;
    offerETag(this.form);
    let headers;
    try {
      headers = readHeaders(find, parameters);
    } catch {
      this.#showCurl(); // It says what is wrong.
      return;
    }
    body.update(headers.get("Content-Type"));
    this.explanation.update(headers);
    const lacksToken = route.caller_required && !find("token").value.trim() && !headers.get("Authorization");
    const unset = parameters.filter(({ source, name }) => source !== "header" || !headers.get(name));
    const missing = [...missingAmong(unset), ...body.missing(), ...(lacksToken ? ["a bearer token"] : [])];
    find("missing").textContent = missingNote(missing);
    this.#showCurl();
  }

  #showCurl() {
    const { find } = this;
    let command;
    try {
      command = curlCommand(readRequest(this.form), this.explanation.responseType, find("reveal").checked);
    } catch (error) {
      command = { line: "", note: `There is no request yet: ${error.message}` };
    }
    find("curl").textContent = command.line;
    find("curl-note").textContent = command.note;
    find("curl").hidden = !command.line;
    find("copy").hidden = !command.line;
    find("copy").textContent = "Copy";
    find("reveal-field").hidden = !find("token").value;
  }

  // #copyCurl leaves the line selected, since plain HTTP has no clipboard.
  async #copyCurl() {
    getSelection().selectAllChildren(this.find("curl"));
    const isCopied = await navigator.clipboard?.writeText(this.find("curl").textContent).then(() => true, () => false);
    this.find("copy").textContent = isCopied ? "Copied" : "Selected";
  }
}

// missingNote is short, since it stays on the screen beside Send.
function missingNote(names) {
  const maxNamed = 6;
  const rest = names.length > maxNamed ? ` and ${names.length - maxNamed} more` : "";
  return names.length > 0 ? `Still missing: ${names.slice(0, maxNamed).join(", ")}${rest}` : "";
}

// Sending a form's request: one at a time, and a deletion only when it is confirmed.

const isDelete = (route) => route.method === "DELETE" || (Boolean(rpcCollection(route)) && route.path.endsWith(".delete"));

class Sender {
  #sending; // The AbortController of the request under way.

  constructor(form, onEnd) {
    this.form = form;
    this.onEnd = onEnd;
    this.answer = new AnswerView(form.find);
  }

  stop() {
    this.#sending?.abort();
  }

  submit() {
    if (this.#sending) return;
    if (isDelete(this.form.route)) this.#confirm();
    else this.#send();
  }

  #confirm() {
    try {
      confirmDeletion(readRequest(this.form), this.form.body.id, () => this.#send());
    } catch (error) {
      this.answer.clear();
      this.answer.showProblem(`Failed: ${error.message}`);
    }
  }

  async #send() {
    this.#setSending(new AbortController());
    this.answer.clear();
    try {
      await this.#exchange(this.#sending.signal);
    } catch (error) {
      if (this.#sending.signal.aborted) this.answer.showNote(`Stopped.${this.#doubt()}`);
      else this.answer.showProblem(`Failed: ${error.message}`);
    }
    this.#setSending(undefined);
    this.onEnd();
  }

  async #exchange(signal) {
    const { find } = this.form;
    const reveal = () => find("result").scrollIntoView({ block: "nearest" });
    const target = targetOf(this.form);
    this.answer.showWaiting();
    reveal();
    const request = await fetchRequest(readRequest(this.form), signal);
    const response = await fetch(request).catch(() => {
      throw new Error(`no answer came.${this.#doubt()}`);
    });
    if (response.type === "opaqueredirect") throw new Error("the answer is a redirect, which a browser hides: use the curl line");
    await this.answer.show(response);
    reveal();
    if (response.ok) remember(this.form, target, response, this.answer.text);
  }

  #doubt() {
    return isRead(this.form.route) ? "" : " The service may still have carried out the request.";
  }

  // Send is not disabled, since that would take the focus from it.
  #setSending(controller) {
    const { find } = this.form;
    this.#sending = controller;
    if (document.activeElement === find("stop")) find("send").focus({ preventScroll: true });
    find("stop").hidden = !controller;
    find("send").ariaDisabled = controller ? "true" : null;
  }
}

// confirmDeletion asks with Cancel in focus, so that a second Enter deletes nothing.
function confirmDeletion({ method, url, path, headers }, id, onConfirm) {
  const inputs = Array.from(headers.values()).filter(([name]) => !/^(accept|content-type|authorization)$/i.test(name));
  if (id) inputs.push(["id", textOf(id)]);
  $("doomed").textContent = [`${method} ${path}${new URL(url).search}`, ...inputs.map((pair) => pair.join(": "))].join("\n");
  // The property holds one handler, so a question that was cancelled leaves none behind.
  $("confirmation").onsubmit = ({ submitter }) => {
    if (submitter === $("confirm")) onConfirm();
  };
  $("confirmation").showModal();
}

// Showing a response as it arrives.

const maxShownBytes = 2 << 20;
const maxShownItems = 1000;

class AnswerView {
  constructor(find) {
    this.find = find;
    this.items = find("items");
  }

  // text is that of a body which is one value.
  get text() {
    return this.items.className ? "" : this.items.textContent;
  }

  clear() {
    for (const id of ["status", "problem", "note", "notation", "items"]) this.find(id).replaceChildren();
    this.find("header-list").hidden = true;
    this.find("result").hidden = false;
  }

  showWaiting() {
    this.find("status").replaceChildren(element("span", { class: "muted" }, "Waiting for the answer…"));
  }

  showProblem(text) {
    this.#end("problem", text);
  }

  showNote(text) {
    this.#end("note", text);
  }

  #end(id, text) {
    if (this.find("header-list").hidden) this.find("status").replaceChildren();
    this.find(id).textContent = text;
  }

  // show fails if the body does not arrive whole, or is not in its format.
  async show(response) {
    const contentType = response.headers.get("Content-Type");
    const format = formatOf(contentType);
    const showProgress = this.#showHead(response, format);
    const reader = response.body?.getReader();
    let unread = new Uint8Array();
    let size = 0;
    let readRest = rawText;
    try {
      for (let ended = false; !ended; ) {
        showProgress(size, "receiving…");
        const { value = [], done } = (await reader?.read().catch(brokenOff)) ?? { done: true };
        ended = done;
        size += value.length;
        unread = this.#showItems(format, concat(unread, value), ended);
        if (size > maxShownBytes || (this.items.childElementCount === maxShownItems && unread.length > 0)) {
          this.#showCut(format);
          readRest = format.readCut ?? rawText;
          return;
        }
      }
      if (unread.length > 0) throw new Error(`the body is not valid ${essence(contentType)}, and its rest is shown as it came`);
    } finally {
      reader?.cancel().catch(() => {});
      showProgress(size);
      if (unread.length > 0 && this.items.childElementCount < maxShownItems) this.#showItem(readRest(unread));
    }
    if (format.errorItem?.test(this.items.lastChild?.textContent)) throw new Error("the sequence ended with an error, which is its last item");
  }

  // #showHead returns a function that sets the summary beside the status.
  #showHead({ status, statusText, headers }, format) {
    const summary = element("span", { class: "muted" });
    this.find("status").replaceChildren(badge(status < 400 ? "good" : "bad", `${status} ${statusText}`.trim()), " ", summary);
    this.find("response-headers").textContent = Array.from(headers, ([name, value]) => `${name}: ${visible(decodeHeader(value))}`).join("\n");
    this.find("header-list").hidden = false;
    this.find("notation").textContent = format.notation ?? "";
    this.items.className = format.isSequence ? "sequence" : "";
    return (size, remark) => {
      const count = format.isSequence && plural(this.items.childElementCount, format.noun ?? "item");
      summary.textContent = [headers.get("Content-Type"), plural(size, "byte"), count, remark].filter(Boolean).join(" · ");
    };
  }

  #showCut({ isSequence, noun = "item" }) {
    const shown = isSequence ? plural(this.items.childElementCount, noun) : `${maxShownBytes >> 20} MiB`;
    this.showNote(`The answer is too long to show whole, so it is cut after ${shown}. The curl line gets all of it.`);
  }

  #showItem(text) {
    this.items.append(element("li", {}, element("pre", {}, text)));
  }

  // #showItems shows the whole items at the start of bytes, and returns the rest.
  #showItems(format, bytes, ended) {
    for (let count = this.items.childElementCount; bytes.length && count < maxShownItems; ) {
      let text, length;
      try {
        [text, length] = format.read(bytes, ended);
      } catch {
        break; // Not whole yet, or not in this format: the end of the body tells which.
      }
      if (text) {
        this.#showItem(text);
        count++;
      }
      bytes = bytes.subarray(length);
    }
    return bytes;
  }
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

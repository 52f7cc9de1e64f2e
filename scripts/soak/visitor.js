import { equal } from "node:assert/strict";
import { once } from "node:events";
import { connect } from "node:net";
import { FLOODS } from "./floods.js";
import { VISITS } from "./visits.js";

const TIMEOUT_MS = 60_000;
const ALL = { ...VISITS, ...FLOODS };
const DECK = Object.entries(ALL).flatMap(([name, [weight]]) => Array(weight).fill(name));
/** A prime, so that striding through the deck deals every card once in each round. */
const STRIDE = 7919;

/** Makes the visits in a fixed, mixed order. */
export class Visitor {
  counts = {};
  /** How many posts the server has said that it stored. */
  stored = 0;
  #visits = 0;

  /** `lingerSeconds` is how long a stalled connection stays. */
  constructor(url, site, lingerSeconds) {
    this.lingerSeconds = lingerSeconds;
    this.url = new URL(url);
    this.site = site;
  }

  get hasMadeEveryVisit() {
    return this.#visits >= DECK.length;
  }

  async visit() {
    const id = this.#visits++;
    const name = DECK[(id * STRIDE) % DECK.length];
    this.counts[name] = (this.counts[name] ?? 0) + 1;
    try {
      await ALL[name][1](this, id);
    } catch (error) {
      throw new Error(`${name}: ${error.message} ${error.cause?.message ?? ""}`);
    }
  }

  fetch(path, options = {}) {
    return fetch(new URL(path, this.url), { signal: AbortSignal.timeout(TIMEOUT_MS), ...options });
  }

  /** Gives the text of an answer, which must have this status if one is named. */
  async ask(path, status, options = {}) {
    const response = await this.fetch(path, options);
    const text = await response.text();
    if (status) equal(response.status, status, `${path} gave ${response.status} and not ${status}`);
    return text;
  }

  post(path, status, body, type) {
    return this.ask(path, status, { method: "POST", body, headers: type && { "Content-Type": type } });
  }

  /** Sends exactly this text, and leaves at the first bytes of the answer, or after `timeoutMs`. */
  async sendAndLeave(text, timeoutMs = TIMEOUT_MS) {
    const socket = connect(Number(this.url.port), this.url.hostname);
    try {
      socket.setTimeout(timeoutMs).write(text);
      const [bytes = ""] = await Promise.race([once(socket, "data"), once(socket, "timeout")]);
      return String(bytes);
    } finally {
      socket.destroy();
    }
  }

  async checkDatabase() {
    equal(Number(await this.ask("/count.xml", 200)), this.stored, "the rows are not the posts that were acknowledged");
  }
}

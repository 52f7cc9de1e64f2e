import { Readable } from "node:stream";
import { discard } from "../../engine/resources/network/http-body.js";
import type { HttpClient } from "../../engine/resources/network/http-client.js";
import type { HttpAnswer, HttpRequest } from "../../engine/resources/network/http-message.js";
import { networkError } from "../../engine/resources/network/network-errors.js";
import type { AnswerCache } from "./answer-cache.js";
import type { Identity } from "./identity.js";
import { Login } from "./login.js";

/** Requests that are under way together may use up each other's nonces. */
const MAX_LOGINS = 3;

/** The way to one upstream: through the cache if there is one, then the login, then the HTTP client. */
export class Upstream {
  /** The last challenge, which is answered in advance from then on. */
  private login: Login | undefined = undefined;

  constructor(
    private readonly client: HttpClient,
    private readonly cache: AnswerCache | undefined,
  ) {}

  send(asked: HttpRequest, identity: Identity): Promise<HttpAnswer> {
    const { credentials } = identity;
    const fetch = (request: HttpRequest) =>
      credentials ? this.logIn(request, credentials) : this.client.send(request);
    return this.cache ? this.cache.answer(asked, identity, fetch) : fetch(asked);
  }

  /** No password is sent before the upstream has asked, since Basic would give it away to one that wants Digest. */
  private async logIn(asked: HttpRequest, credentials: string): Promise<HttpAnswer> {
    const { method, path } = asked;
    const isRepeatable = !(asked.body instanceof Readable);
    let login = isRepeatable ? this.login : ((await this.challengeFor(asked)) ?? this.login);
    for (let logins = 0; ; logins++) {
      const headers = new Map(asked.headers);
      if (login) headers.set("authorization", login.authorization(credentials, method, path));
      const answer = await this.client.send({ ...asked, headers });
      const next = answer.status === 401 ? Login.for(answer.headers["www-authenticate"]) : undefined;
      if (next === undefined) return answer;
      discard(answer.body);
      if (!isRepeatable || logins === MAX_LOGINS || (logins > 0 && !next.isForStaleNonce)) {
        throw networkError("ERR_LOGIN", "it does not accept the user and password of Credentials");
      }
      login = next;
      this.login = next;
    }
  }

  /** A long body can be sent only once, so a request without it asks for the challenge first. */
  private async challengeFor(asked: HttpRequest): Promise<Login | undefined> {
    const answer = await this.client.send({ ...asked, method: "HEAD", body: undefined });
    discard(answer.body);
    return Login.for(answer.headers["www-authenticate"]);
  }
}

// A session is a cookie that holds its own values, encrypted and authenticated, so any replica can read it.
import type { AES256GCM } from "@boringnode/encryption/drivers/aes_256_gcm";
import type { ResponseControl, SessionEntries } from "../../../engine/extensions/effects/effects.js";
import type { ExpressionFunction } from "../../../expressions/expression.js";
import type { Setup } from "../../core/contract.js";
import type { Request } from "../../core/request.js";

const COOKIE_NAME = "pixsl_session";
/** Browsers keep no cookie longer than this, so a longer one is not ours. */
const COOKIE = new RegExp(`(?:^|;)[ \\t]*${COOKIE_NAME}=([\\w.:-]{1,4096})[ \\t]*(?:;|$)`);
const MIN_SECRET_LENGTH = 32;

/** Checks a `SessionSecret`. The error does not show it. */
export function checkSecret(secret: string): string {
  if (secret.length >= MIN_SECRET_LENGTH) return secret;
  const advice = 'make one with "openssl rand -base64 32"';
  throw new Error(`SessionSecret must have at least ${MIN_SECRET_LENGTH} characters; ${advice}`);
}

export interface SessionOptions {
  readonly SessionSecret: readonly string[];
  readonly SessionLifetime: number;
}

/** The sessions that `&session` reads: those of the first object that has a secret. */
const createSiteSessions = (): { sessions?: Sessions; owner?: string; secrets?: string } => ({});

/** A session holds only on the virtual host that made it, because a visitor could copy the cookie to another. */
const purposeOf = (request: Request) => `session ${request.host.name}`;

function markAsPersonal({ response }: Request): void {
  response.vary("Cookie");
  response.markPrivate();
}

export class Sessions {
  /** A request's conditions and its page share one opening of the cookie. */
  private readonly opened = new WeakMap<Request, { purpose: string; entries: SessionEntries }>();

  /** The first cipher seals, and all of them open. */
  private constructor(
    private readonly ciphers: readonly AES256GCM[],
    private readonly lifetimeSeconds: number,
  ) {}

  /** Gives undefined if the object has no `SessionSecret`. */
  static async create(options: SessionOptions, setup: Omit<Setup, "placeOf">): Promise<Sessions | undefined> {
    if (options.SessionSecret.length === 0) return undefined;
    const { AES256GCM } = await import("@boringnode/encryption/drivers/aes_256_gcm");
    const ciphers = options.SessionSecret.map((key) => new AES256GCM({ id: "s", key }));
    const sessions = new Sessions(ciphers, options.SessionLifetime);
    const first = setup.site.shared(createSiteSessions);
    const secrets = JSON.stringify(options.SessionSecret);
    if (first.sessions === undefined) Object.assign(first, { sessions, secrets, owner: setup.name });
    else if (first.secrets !== secrets) {
      setup.warn(`this SessionSecret differs from that of ${first.owner}, which is the one that &session() uses`);
    }
    return sessions;
  }

  /** The values that the visitor has brought. A cookie that is forged, expired or too long gives none. */
  open(request: Request): SessionEntries {
    const sealed = COOKIE.exec(request.peekHeader("cookie") ?? "")?.[1];
    if (sealed === undefined) return [];
    const purpose = purposeOf(request);
    const known = this.opened.get(request);
    if (known?.purpose === purpose) return known.entries;
    const entries = this.unseal(sealed, purpose);
    this.opened.set(request, { purpose, entries });
    return entries;
  }

  /** Carries out what a stylesheet did with the session. */
  apply(request: Request, { usesSession, newSession }: ResponseControl): void {
    if (usesSession) markAsPersonal(request);
    if (newSession !== undefined) request.response.headers.add("Set-Cookie", this.cookieFor(request, newSession));
  }

  private unseal(sealed: string, purpose: string): SessionEntries {
    for (const cipher of this.ciphers) {
      const entries = cipher.decrypt<SessionEntries>(sealed, purpose);
      if (entries !== null) return entries;
    }
    return [];
  }

  private cookieFor(request: Request, entries: SessionEntries): string {
    const maxAge = entries.length === 0 ? 0 : Math.ceil(this.lifetimeSeconds);
    const seal = { expiresIn: this.lifetimeSeconds * 1000, purpose: purposeOf(request) };
    const value = maxAge === 0 ? "" : this.ciphers[0].encrypt(entries, seal);
    const secure = request.client.secure ? "; Secure" : "";
    return `${COOKIE_NAME}=${value}; Path=/; Max-Age=${maxAge}; HttpOnly; SameSite=Lax${secure}`;
  }
}

/** `&session(name)`, for expressions. */
export const sessionFunction: ExpressionFunction<Request> = {
  arity: [1, 1],
  call([name], request) {
    const { sessions } = request.site.shared(createSiteSessions);
    if (sessions === undefined) throw new Error("&session() needs an XSLT object with a SessionSecret");
    markAsPersonal(request);
    return sessions.open(request).find(([key]) => key === name)?.[1] ?? "";
  },
};

import { hash, randomBytes } from "node:crypto";

/** One way to log in that a `WWW-Authenticate` header offers. Its scheme and its parameters' names are in lower case. */
interface Challenge {
  readonly scheme: string;
  readonly parameters: Map<string, string>;
}

/** A word, with its value if it is a parameter and not a scheme. */
const CHALLENGE_PART = /([^\s,="]+)(?:[ \t]?=[ \t]?(?:"((?:[^"\\]|\\.)*)"?|([^\s,]*)))?/g;

/** RFC 9110, section 11.6.1. */
function parseChallenges(header: string): Challenge[] {
  const challenges: Challenge[] = [];
  for (const [, word, quoted, plain] of header.replace(/[^ -~\x80-\xff]/g, " ").matchAll(CHALLENGE_PART)) {
    const value = quoted?.replace(/\\(.)/g, "$1") ?? plain;
    if (value === undefined) challenges.push({ scheme: word.toLowerCase(), parameters: new Map() });
    else challenges.at(-1)?.parameters.set(word.toLowerCase(), value);
  }
  return challenges;
}

/** The algorithms of Digest, strongest first, with Node's names for them. */
const HASHES = new Map([
  ["SHA-512-256", "sha512-256"],
  ["SHA-256", "sha256"],
  ["MD5", "md5"],
]);

const algorithmOf = ({ parameters }: Challenge) => (parameters.get("algorithm") ?? "MD5").toUpperCase();
const quote = (text: string) => `"${text.replace(/["\\]/g, "\\$&")}"`;

/** Answers one challenge, for as many requests as the upstream lets it. */
export class Login {
  private count = 0;

  /** `hashName` is undefined for Basic. */
  private constructor(
    private readonly challenge: Challenge,
    private readonly hashName?: string,
  ) {}

  /** For the strongest challenge that can be answered, if there is one. */
  static for(header: string | undefined = ""): Login | undefined {
    const challenges = parseChallenges(header);
    const digests = challenges.filter(
      ({ scheme, parameters }) => scheme === "digest" && /\bauth\b(?!-)/i.test(parameters.get("qop") ?? "auth"),
    );
    for (const [algorithm, hashName] of HASHES) {
      const digest = digests.find((challenge) => algorithmOf(challenge).replace(/-SESS$/, "") === algorithm);
      if (digest !== undefined) return new Login(digest, hashName);
    }
    const basic = challenges.find(({ scheme }) => scheme === "basic");
    return basic && new Login(basic);
  }

  /** The upstream refused only the nonce, and not the password. */
  get isForStaleNonce(): boolean {
    return this.challenge.parameters.get("stale")?.toLowerCase() === "true";
  }

  /** The `Authorization` header of one request. `credentials` is `user:password`. */
  authorization(credentials: string, method: string, path: string): string {
    const bytes = Buffer.from(credentials);
    if (this.hashName === undefined) return `Basic ${bytes.toString("base64")}`;
    const [user, ...password] = bytes.toString("latin1").split(":");
    return this.digest(this.hashName, user.replace(/[^ -~\x80-\xff]/g, ""), password.join(":"), method, path);
  }

  /** RFC 7616, section 3.4. Without `qop` it is the older form of RFC 2069, which small devices still use. */
  private digest(hashName: string, user: string, password: string, method: string, path: string): string {
    const { realm = "", nonce = "", opaque, qop, algorithm } = Object.fromEntries(this.challenge.parameters);
    const digestOf = (...parts: string[]) => hash(hashName, Buffer.from(parts.join(":"), "latin1"));
    const count = (++this.count).toString(16).padStart(8, "0");
    const ownNonce = randomBytes(12).toString("hex");
    let secret = digestOf(user, realm, password);
    if (algorithmOf(this.challenge).endsWith("-SESS")) secret = digestOf(secret, nonce, ownNonce);
    const response = digestOf(secret, nonce, ...(qop ? [count, ownNonce, "auth"] : []), digestOf(method, path));
    const quoted = Object.entries({ username: user, realm, nonce, uri: path, response, opaque });
    const fields = quoted.flatMap(([name, value]) => (value === undefined ? [] : `${name}=${quote(value)}`));
    if (algorithm !== undefined) fields.push(`algorithm=${algorithm}`);
    if (qop) fields.push("qop=auth", `nc=${count}`, `cnonce="${ownNonce}"`);
    return `Digest ${fields.join(", ")}`;
  }
}

export interface Address {
  /** `*` is every interface. */
  readonly host: string;
  readonly port: number;
  /** Set only if the address names its scheme. */
  readonly secure?: boolean;
}

export function parseAddress(text: string): Address {
  const [, scheme, ipv6, name, port] =
    /^(?:(https?):\/\/)?(?:(?:\[([\da-f:.]+)\]|([\w.*-]*)):)?(\d+)\/?$/i.exec(text) ?? [];
  if (!(Number(port) <= 65_535)) throw new Error(`Listen must be PORT, HOST:PORT or *:PORT, not "${text}"`);
  const host = ipv6 ?? (name === "" ? "*" : (name ?? "127.0.0.1"));
  return { host, port: Number(port), secure: scheme ? scheme.toLowerCase() === "https" : undefined };
}

export function formatAddress({ host, port }: Address): string {
  return `${host.includes(":") ? `[${host}]` : host}:${port}`;
}

const LISTEN_ERRORS: Readonly<Record<string, string>> = {
  EADDRINUSE: "the port is already in use; stop the other server, or choose another with --port",
  EACCES: "this user may not open that port",
  EADDRNOTAVAIL: "this machine has no such address",
  ENOTFOUND: "the host name is unknown",
  EAI_AGAIN: "the host name is unknown",
};

export function listenFailure(address: Address, cause: NodeJS.ErrnoException): Error {
  const reason = LISTEN_ERRORS[cause.code ?? ""] ?? cause.message;
  return Object.assign(new Error(`${formatAddress(address)} is not available: ${reason}`, { cause }), {
    code: cause.code,
  });
}

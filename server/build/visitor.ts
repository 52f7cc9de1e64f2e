import { closeSync, openSync, readSync } from "node:fs";
import { Resolver } from "../../engine/resources/resolver.js";
import { FileBody } from "../../handlers/core/body.js";
import { decodePath, encodePath } from "../../handlers/core/url-path.js";
import { restAfter } from "../../handlers/shared/mapping.js";
import { isMachineFormat } from "../../handlers/xslt/source/audience.js";
import { prologOf, type RootElement } from "../../handlers/xslt/source/prolog.js";
import type { Dispatcher } from "../dispatch/dispatcher.js";
import { type LocalResponse, requestInProcess } from "./in-process.js";

/** Reserved for documentation. What a config shows only to loopback or to a private network must not be published. */
const STRANGER = "192.0.2.1";

const CLIENTS = {
  browser: {
    "User-Agent": "Mozilla/5.0 (pixsl build)",
    Accept: "text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8",
    "Sec-Fetch-Dest": "document",
  },
  script: { "User-Agent": "Mozilla/5.0 (pixsl build)", Accept: "*/*", "Sec-Fetch-Dest": "empty" },
};

/** The file that a response sends as it is. */
export function fileSent({ request }: LocalResponse): string | undefined {
  const { body, status } = request.response;
  return status === 200 && body instanceof FileBody ? body.path : undefined;
}

/** Undefined for a file that is not XML. */
export function rootOf(file: string): RootElement | undefined {
  const descriptor = openSync(file, "r");
  try {
    const head = (length: number) => {
      const bytes = Buffer.allocUnsafe(length);
      return bytes.subarray(0, readSync(descriptor, bytes, 0, length, 0));
    };
    return prologOf("", head, new Resolver({ roots: [] })).root;
  } finally {
    closeSync(descriptor);
  }
}

/** The local name of a file's root element, if the file is a feed, a sitemap or the like. */
export function machineRootOf(file: string): string | undefined {
  const root = rootOf(file);
  return isMachineFormat(root) ? root?.local : undefined;
}

/** Asks a site for its pages as a stranger would at the site's public address. Paths are decoded, and start at the site. */
export class Visitor {
  private readonly mountPath: string;

  constructor(
    private readonly dispatcher: Dispatcher,
    private readonly home: URL,
  ) {
    this.mountPath = home.pathname.replace(/\/$/, "");
  }

  get(path: string, client: keyof typeof CLIENTS): Promise<LocalResponse> {
    return requestInProcess(this.dispatcher, encodePath(path), {
      headers: { ...CLIENTS[client], Host: this.home.host },
      address: STRANGER,
      mountPath: this.mountPath,
      skipsFiles: true,
    });
  }

  urlOf(path: string): URL {
    return new URL(this.home.origin + this.mountPath + encodePath(path));
  }

  /** Undefined for an address outside the site. */
  pathOf(url: URL): string | undefined {
    const isOurs = url.host === this.home.host && url.protocol.startsWith("http");
    const rest = isOurs ? restAfter(this.mountPath, url.pathname) : undefined;
    return rest === undefined ? undefined : decodePath(rest || "/");
  }
}

import { isSavedUpload } from "../../engine/resources/uploads.js";
import type { Request } from "../core/request.js";
import type { Site } from "../core/site.js";

const createFolders = (): string[] => [];

/** Every `AllowWrite` of the site. What one object has saved there, no other object may run either. */
export const uploadFoldersOf = (site: Site): string[] => site.shared(createFolders);

/**
 * If a file is a visitor's upload, keeps a browser from running it as a page of this site. A PDF runs in a viewer of
 * its own, which a sandbox would keep from starting.
 */
export function sandboxIfUpload({ site, response }: Request, file: string): void {
  if (!isSavedUpload(file, uploadFoldersOf(site))) return;
  response.headers.set("X-Content-Type-Options", "nosniff");
  if (response.type !== "application/pdf")
    response.headers.add("Content-Security-Policy", "sandbox; script-src 'none'");
}

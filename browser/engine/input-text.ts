// Replaces engine/xml/input-text.ts in the bundle. The browser has decoded whatever is fetched, so no rules are left.
import { UTF_8 } from "./encodings.js";

export const XML_ENCODING_RULES = {};
export const SGML_ENCODING_RULES = {};

export const inputText = ({ bytes }: { readonly bytes: Uint8Array }): string => UTF_8.decode(bytes);

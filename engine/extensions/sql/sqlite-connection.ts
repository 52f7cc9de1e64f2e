import { checkDriverInstalled } from "../../database/settings.js";

export const loadLibsql = () => checkDriverInstalled({ file: "" });

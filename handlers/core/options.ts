import type { Setting } from "../../config/model.js";
import { Option } from "../../config/option.js";
import { plainOptions } from "../../config/option-types.js";
import type { LoadContext, Phase } from "./contract.js";

/** The types of option. Each takes one line of help, and gives a value that may be absent until it is refined. */
export const option = {
  ...plainOptions,

  /** A Pi3Expression. `parameters` lists the letters that may follow `%`. */
  expression(help: string, parameters = "") {
    const read = ({ text }: Setting, context: LoadContext) => context.compile(text, parameters);
    return new Option({ name: "expression", read }, help);
  },

  /** A Pi3Expression that gives a path, so that a backslash separates folders and is no escape. */
  pathExpression(help: string) {
    const read = ({ text }: Setting, context: LoadContext) => context.compile(text.replaceAll("\\", "/"));
    return new Option({ name: "expression", read }, help);
  },

  /** Another object, perhaps with arguments and a `Condition`. With `phase`, it must serve that phase. */
  object(help: string, phase?: Phase) {
    const read = (setting: Setting, context: LoadContext) => context.reference(setting, phase);
    return new Option({ name: "object", json: "reference", read }, help);
  },
};

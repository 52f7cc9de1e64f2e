import { CLASS_OPTIONS, LIBRARY_OPTIONS } from "../../dist/config/registry.js";
import { CLASSES } from "./classes.js";

const ref = (name) => ({ $ref: `#/definitions/${name}` });
const mapOf = (value) => ({ type: "object", additionalProperties: value });
const oneKeyMap = (value) => ({ ...mapOf(value), minProperties: 1, maxProperties: 1 });

function scalar({ json, choices, name }) {
  if (json === "boolean")
    return { anyOf: [{ type: "boolean" }, { enum: ["Yes", "No", "On", "Off", "yes", "no", "on", "off"] }] };
  if (json === "number") return { type: ["number", "string"], pattern: "^-?\\d" };
  if (choices) return name === "flags" ? { type: "string", examples: choices } : { enum: choices };
  return { type: ["string", "number", "boolean"] };
}

function value({ type, help, traits }) {
  const lines = type.json === "reference" ? [ref("reference")] : [scalar(type)];
  if (traits.args) lines.push(oneKeyMap(optionsOf(traits.args)));
  const line = lines.length === 1 ? lines[0] : { anyOf: lines };
  const forms = traits.repeatable ? [...lines, { type: "array", items: line }] : lines;
  return { description: help, default: traits.default, anyOf: forms };
}

function optionsOf(options = {}, more = {}) {
  const properties = Object.fromEntries(Object.entries(options).map(([key, option]) => [key, value(option)]));
  return { type: "object", properties: { ...more, ...properties }, additionalProperties: false };
}

export function jsonSchema() {
  const handlers = CLASSES.slice(1);
  const Condition = { description: "An expression; the line is skipped while it is empty.", type: "string" };
  // Each class's options stand once, for both its objects and the arguments of its ready object.
  const definitions = Object.fromEntries(
    CLASSES.map(([name, type]) => [
      name,
      { description: type.help, ...optionsOf(type.options, { Class: true, Condition }) },
    ]),
  );
  const ready = Object.fromEntries(handlers.map(([name]) => [name.replace(/Class$/, ""), ref(name)]));
  const object = {
    type: "object",
    required: ["Class"],
    properties: { Class: { type: "string", examples: CLASSES.map(([name]) => name) } },
    allOf: CLASSES.map(([name]) => ({
      if: { properties: { Class: { const: name } }, required: ["Class"] },
      // biome-ignore lint/suspicious/noThenProperty: a keyword of JSON Schema
      then: ref(name),
    })),
  };
  return {
    $schema: "http://json-schema.org/draft-07/schema#",
    title: "pixsl configuration",
    type: "object",
    properties: {
      $schema: { type: "string" },
      include: { description: "Further config files.", type: ["string", "array"], items: { type: "string" } },
      libraries: mapOf(optionsOf(LIBRARY_OPTIONS)),
      classes: mapOf(optionsOf(CLASS_OPTIONS)),
      objects: mapOf(object),
    },
    additionalProperties: false,
    definitions: {
      reference: {
        anyOf: [
          { type: "string", examples: Object.keys(ready) },
          { ...oneKeyMap({ type: "object" }), properties: ready },
        ],
      },
      ...definitions,
    },
  };
}

import type { Body, Instruction } from "../syntax.js";

/** How many instructions a body holds, at any depth. Counting stops soon after `enough`. */
export function sizeOf(body: Body | undefined, enough: number): number {
  let size = 0;
  for (let index = 0; body !== undefined && index < body.length && size < enough; index++) {
    size += 1 + sizeInside(body[index], enough);
  }
  return size;
}

function sizeInside(instruction: Instruction, enough: number): number {
  if ("body" in instruction) return sizeOf(instruction.body, enough);
  if ("binding" in instruction) return sizeOf(instruction.binding.body, enough);
  const add = (size: number, { body }: { readonly body: Body | undefined }) => size + 1 + sizeOf(body, enough);
  if ("args" in instruction) return instruction.args.reduce(add, 0);
  return instruction.kind === "choose" ? instruction.branches.reduce(add, sizeOf(instruction.otherwise, enough)) : 0;
}

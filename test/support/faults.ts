import { PixslError } from "../../engine/errors.js";

/** What some work throws. */
export function thrownBy(work) {
  try {
    work();
  } catch (error) {
    return error;
  }
  throw new Error("nothing was thrown");
}

/** The same, where it must be the own error of the engine's sources. */
export function faultOf(work) {
  const error = thrownBy(work);
  if (error instanceof PixslError) return error;
  throw error;
}

/** What a promise rejects with. */
export function errorOf(promise) {
  return promise.then(
    () => Promise.reject(new Error("nothing was thrown")),
    (error) => error,
  );
}

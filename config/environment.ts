const REFERENCE = /&env\(([^(),]*)(?:,([^()]*))?\)/g;

/** Replaces each `&env(NAME)` or `&env(NAME,default)`. The default also stands in for a variable that is empty. */
export function expandEnvironment(text: string): string {
  return text.replace(REFERENCE, (_, name: string, fallback: string | undefined) => {
    const value = Object.hasOwn(process.env, name) ? process.env[name] : undefined;
    if (fallback !== undefined) return value || fallback;
    if (value !== undefined) return value;
    throw new Error(`the environment variable ${name} is not set. Set it, or give a default: &env(${name},default)`);
  });
}

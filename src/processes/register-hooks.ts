import Module from "node:module";

/** Node 26 deprecates `register`, and Node 20 has nothing else. Its warning must not pass for the user's output. */
export function registerHooks<Data>(file: URL, data?: Data): void {
  const isLoud = !process.noDeprecation;
  const wasUnset = !Object.hasOwn(process, "noDeprecation");
  if (isLoud) process.noDeprecation = true;
  try {
    Module.register(file, { data });
  } finally {
    if (wasUnset) delete process.noDeprecation;
    else if (isLoud) process.noDeprecation = false;
  }
}

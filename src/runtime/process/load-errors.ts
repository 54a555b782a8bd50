// Tells a module that could not be found, parsed or linked from one that has thrown.

/** Those of Node's own errors. A case's error of the same code is not among them. */
const CODES = new Set(
  `MODULE_NOT_FOUND INVALID_MODULE_SPECIFIER INVALID_PACKAGE_CONFIG INVALID_PACKAGE_TARGET PACKAGE_IMPORT_NOT_DEFINED
  PACKAGE_PATH_NOT_EXPORTED UNKNOWN_BUILTIN_MODULE UNKNOWN_FILE_EXTENSION UNKNOWN_MODULE_FORMAT UNSUPPORTED_DIR_IMPORT
  UNSUPPORTED_ESM_URL_SCHEME UNSUPPORTED_RESOLVE_REQUEST UNSUPPORTED_NODE_MODULES_TYPE_STRIPPING REQUIRE_ESM
  REQUIRE_ASYNC_MODULE REQUIRE_CYCLE_MODULE IMPORT_ASSERTION_TYPE_FAILED IMPORT_ASSERTION_TYPE_MISSING
  IMPORT_ASSERTION_TYPE_UNSUPPORTED IMPORT_ATTRIBUTE_MISSING IMPORT_ATTRIBUTE_TYPE_INCOMPATIBLE IMPORT_ATTRIBUTE_UNSUPPORTED`
    .split(/\s+/)
    .map((name) => `ERR_${name}`),
);

/**
 * For an error that no loader was seen to raise, as from an `import()` in a package or from a thread. Node marks
 * these in no way, so an error counts if it has one of its codes or is a SyntaxError, and no code of a module made it.
 */
export function looksRefused(error: unknown): boolean {
  const { name, code, stack } = Object(error);
  if (name !== "SyntaxError" && code !== "MODULE_NOT_FOUND" && !CODES.has(code)) return false;
  const maker = /^\s+at .*:\d+.*/m.exec(String(stack))?.[0];
  return maker === undefined || /node:internal\/(modules|vm|errors)/.test(maker);
}

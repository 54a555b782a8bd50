// An exec.js uses `expect` without importing it.
import { expect } from "vitest";

globalThis.expect = expect;

#!/usr/bin/env node
import module from "node:module";

// Compiling failhere's own code is a seventh of a short run. Node can keep the result from version 22 on.
(module as { enableCompileCache?(): unknown }).enableCompileCache?.();
await import("./as-process.js");

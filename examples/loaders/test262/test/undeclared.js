/*---
description: strict code makes no global
flags: [onlyStrict]
negative:
  phase: runtime
  type: ReferenceError
---*/
undeclared = 1;

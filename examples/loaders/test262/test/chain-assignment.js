/*---
description: an optional chain cannot be assigned to
negative:
  phase: parse
  type: SyntaxError
---*/
a?.b = 1;

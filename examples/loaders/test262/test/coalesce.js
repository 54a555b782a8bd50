/*---
description: ?? keeps a zero
includes: [isEven.js]
---*/
var zero = 0;
assert(isEven(zero ?? 1));

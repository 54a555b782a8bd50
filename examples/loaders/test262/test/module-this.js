/*---
description: a module has no this
flags: [module]
---*/
assert(this === undefined);

/*---
description: a chain may be awaited
flags: [async]
---*/
(async (box) => assert((await box?.value) === undefined))(null).then($DONE, $DONE);

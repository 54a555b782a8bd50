function shortHash(text: string): string {
  let hash = 0xcbf29ce484222325n;
  for (const byte of Buffer.from(text)) hash = BigInt.asUintN(64, (hash ^ BigInt(byte)) * 0x100000001b3n);
  return BigInt.asUintN(46, hash).toString(36).padStart(9, "0");
}

/** Names a suite's generated files, so that they differ from those of its neighbours in the folder. */
export function generatedName(suiteName: string): (stem: string) => string {
  const tag = shortHash(suiteName);
  return (stem) => `${stem}-${tag}`;
}

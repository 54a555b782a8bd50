/** Calls `expire` after `ms`, unless the returned function is called first. */
export function deadline(ms: number, expire: () => void): () => void {
  let cancelled = false;
  // The runner may have been busy itself: an answer that is already waiting gets read first.
  const timer = setTimeout(() => setImmediate(() => cancelled || expire()), Math.min(ms, 2 ** 31 - 1));
  return () => {
    cancelled = true;
    clearTimeout(timer);
  };
}

// Pairs of types whose equality has been proved in full, and so holds for the rest of their program.

/** A type's object belongs to one checker, so what is known of it goes when the checker goes. */
export class ProvenPairs {
  readonly #partners = new WeakMap<object, Set<unknown>>();

  has(a: unknown, b: unknown): boolean {
    return this.#partners.get(a as object)?.has(b) === true;
  }

  add(a: unknown, b: unknown): void {
    this.#partners.set(a as object, (this.#partners.get(a as object) ?? new Set()).add(b));
  }
}

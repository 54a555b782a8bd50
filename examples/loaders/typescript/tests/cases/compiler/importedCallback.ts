// @module: preserve
// @filename: each.ts
export declare function each(visit: (n: number) => void): void;

// @filename: main.ts
import { each } from "./each";
each((text: string) => {});

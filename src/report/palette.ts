export type Paint = (text: string) => string;
export type Palette = Record<"red" | "green" | "yellow" | "cyan" | "dim" | "bold", Paint>;

export const PLAIN: Palette = { red: String, green: String, yellow: String, cyan: String, dim: String, bold: String };

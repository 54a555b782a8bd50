/** The key under which a failed comparison's error holds its operands and operator. */
export const COMPARED = "failhere.compared";

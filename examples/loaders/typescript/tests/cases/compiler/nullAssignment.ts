// @target: es2020
// @strictNullChecks: true, false

const text: string = null;

// @lib: es2020, dom
document.title = `${1n}`;

// An interpreter for a small stack language: numbers, + / dup print read, and `: name … ;` to define a word.
import fs from "node:fs";

const REJECTED = 65;
const FAILED = 70;

const words = fs
  .readFileSync(process.argv[2], "utf8")
  .split("\n")
  .flatMap((line, index) =>
    [...line.matchAll(/\S+/g)].map((match) => ({ text: match[0], place: `[${index + 1}:${match.index + 1}]` })),
  );

const stack = [];
function fail(message) {
  console.error(message);
  process.exit(FAILED);
}
const pop = () => stack.pop() ?? fail("the stack is empty");
const known = new Map(
  Object.entries({
    "+": () => stack.push(pop() + pop()),
    "/": (divisor = pop()) => stack.push(pop() / (divisor || fail("division by zero"))),
    dup: (top = pop()) => stack.push(top, top),
    print: () => console.log(pop()),
    read: () => stack.push(...fs.readFileSync(0, "utf8").trim().split(/\s+/).map(Number)),
  }).map(([name, run]) => [name, { run }]),
);

function reject({ place }, message, earlier) {
  console.error(`${place} error: ${message}`);
  if (earlier?.place) console.error(`${earlier.place} note: first defined here`);
  process.exitCode = REJECTED;
}

/** The steps up to the next `;`, or to the end. */
function compile() {
  const steps = [];
  for (let word = words.shift(); word && word.text !== ";"; word = words.shift()) {
    const { text } = word;
    if (text === ":") {
      const name = words.shift() ?? word;
      const body = compile();
      if (known.has(name.text)) reject(name, `${name.text} is defined twice`, known.get(name.text));
      else known.set(name.text, { place: name.place, run: body });
    } else if (/^-?\d+$/.test(text)) steps.push(() => stack.push(Number(text)));
    else if (known.has(text)) steps.push(known.get(text).run);
    else reject(word, `unknown word ${text}`);
  }
  return () => {
    for (const step of steps) step();
  };
}

const program = compile();
if (!process.exitCode) program();

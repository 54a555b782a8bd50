// Declarations that a transformer has changed are read as their users would: in a program that has no sources.
import type ts from "typescript-6.0";
import { breaksDeclarations } from "../engine/diagnostic-codes.js";
import type { Output, ProgramSpec } from "../engine/engine.js";
import type { TypeScript } from "../engine/location.js";
import type { HostFactory } from "./compiler-host.js";

function faultsIn(ts: TypeScript, hosts: HostFactory, spec: ProgramSpec, outputs: Output[]): ts.Diagnostic[] {
  const nameOf = new Map(outputs.map(({ source, name }) => [source, name]));
  const declared = (file: string): string => nameOf.get(file) ?? file;
  const others = Object.entries(spec.files).filter(([file]) => !nameOf.has(file));
  const laid: ProgramSpec = {
    ...spec,
    files: Object.fromEntries([...others, ...outputs.map(({ name, text }) => [name, text])]),
    hidden: [...spec.hidden, ...nameOf.keys()],
    redirects: spec.redirects.map((entry) => ({ ...entry, target: declared(entry.target) })),
    epoch: null,
  };
  const options = { ...spec.options, skipLibCheck: false };
  try {
    const program = ts.createProgram(
      [...spec.roots.map(declared), ...nameOf.values()],
      options,
      hosts.create(laid, options),
    );
    return outputs.flatMap(({ name }) => {
      const file = program.getSourceFile(name);
      const semantic = program.getSemanticDiagnostics(file).filter(({ code }) => breaksDeclarations(`TS${code}`));
      return [...program.getSyntacticDiagnostics(file), ...semantic];
    });
  } finally {
    hosts.restore(spec);
  }
}

/** Throws if the `changed` declarations have a syntax error or an unknown name that the `plain` ones do not have. */
export function demandSoundDeclarations(
  ts: TypeScript,
  hosts: HostFactory,
  spec: ProgramSpec,
  changed: Output[],
  plain: Output[],
): void {
  const texts = new Map(plain.map(({ name, text }) => [name, text]));
  if (changed.every(({ name, text }) => texts.get(name) === text)) return;
  const messageOf = ({ messageText }: ts.Diagnostic): string => ts.flattenDiagnosticMessageText(messageText, "\n");
  const keyOf = (fault: ts.Diagnostic): string => `${fault.file?.fileName} ${messageOf(fault)}`;
  const faults = faultsIn(ts, hosts, spec, changed);
  const known = new Set(faults.length > 0 ? faultsIn(ts, hosts, spec, plain).map(keyOf) : []);
  const fault = faults.find((each) => !known.has(keyOf(each)));
  if (!fault?.file) return;
  const { line } = ts.getLineAndCharacterOfPosition(fault.file, fault.start ?? 0);
  const message = `the declarations that it has made are broken in line ${line + 1}: TS${fault.code} ${messageOf(fault)}`;
  throw Object.assign(new Error(message), { stack: fault.file.text });
}

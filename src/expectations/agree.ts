import type { Need } from "../suite/model.js";
import type { Source } from "../support/source.js";
import { didYouMean } from "../support/spelling.js";
import type { Run } from "../verdict/evidence.js";
import type { Finding } from "../verdict/finding.js";
import { canonicalCode } from "../verdict/match.js";
import { diffTexts } from "./shared/diff.js";
import type { Comparison, ExpectationKind, WayResult } from "./shared/kind.js";

/** Something that the ways of a case can agree on. */
interface Aspect {
  help: string;
  needs: Need[];
  /** What is compared. Undefined if the way was meant to give it, and has not. */
  textOf(way: WayResult, all: WayResult[], source: Source): string | undefined;
}

// As in a diff, a backslash starts a remark. A printed line that starts with one gets a second.
const UNCLEAN = "\\ the run did not end cleanly\n";
const CARRIAGE_RETURN = "\\ that line ends in a carriage return\n";
const NO_LINE_END = "\n\\ no line end\n";

/** The run, unless we had to stop it. */
function finishedRun({ evidence: { run } }: WayResult): Run | undefined {
  return run && (run.ending.kind === "exception" || run.status !== undefined) ? run : undefined;
}

function endingOf(way: WayResult, all: WayResult[]): string | undefined {
  const run = finishedRun(way);
  if (!run) return undefined;
  const { ending, status = 1 } = run;
  if (typeof status === "string") return `is ended by ${status}`;
  // Of a command's exception, only the status can be seen.
  if (ending.kind !== "exception" || all.some(({ evidence }) => evidence.run?.isCommand))
    return `ends with status ${status}`;
  const isError = ending.stack !== "";
  return isError ? `throws ${ending.summary.split(": ", 1)[0]}` : `throws the value ${ending.summary}`;
}

function outputOf(way: WayResult): string | undefined {
  const run = finishedRun(way);
  if (!run) return undefined;
  // On Windows, the runtimes of many languages print a line feed as two characters.
  const text = process.platform === "win32" ? run.stdout.replaceAll("\r\n", "\n") : run.stdout;
  const printed = text.replace(/^\\/gm, "\\\\").replaceAll("\r\n", `\n${CARRIAGE_RETURN}`);
  const bytes = run.undecodable ? `\\ not UTF-8; the bytes from 0x80 up are ${run.undecodable}\n` : "";
  const isOpen = printed !== "" && !printed.endsWith("\n");
  const unclean = typeof run.status === "string" ? `\\ the run was ended by ${run.status}\n` : UNCLEAN;
  return printed + (isOpen ? NO_LINE_END : "") + bytes + (run.ending.kind === "clean" ? "" : unclean);
}

function diagnosticsOf({ evidence, diagnostics }: WayResult, all: WayResult[], source: Source): string | undefined {
  if (evidence.failure) return undefined;
  const hasColumns = !all.some((way) => way.diagnostics.some(({ lineOnly }) => lineOnly));
  const lines = diagnostics.map(({ at, elsewhere, severity, code }) => {
    const { line, column } = elsewhere ?? (at === null ? {} : source.position(at));
    const place = [elsewhere?.file, line, hasColumns && column].filter(Boolean).join(":") || "no place";
    return `${place} ${severity} ${canonicalCode(code)}`.trimEnd();
  });
  return lines.sort((a, b) => a.localeCompare(b, "en", { numeric: true })).join("\n");
}

function emitOf({ evidence: { failure, allEmitted = [] } }: WayResult): string | undefined {
  return failure ? undefined : allEmitted.map(({ text }) => text.replaceAll("\r\n", "\n")).join("\n(next file)\n");
}

const ASPECTS: Record<string, Aspect> = {
  OUTPUT: { help: "Standard output, and whether the run ends cleanly.", needs: ["run"], textOf: outputOf },
  ENDING: { help: "The name of the error, the exit status or the signal.", needs: ["run"], textOf: endingOf },
  DIAGNOSTICS: { help: "Places, severities and codes.", needs: [], textOf: diagnosticsOf },
  EMIT: { help: "The emitted text.", needs: ["emitted files", "all emitted files"], textOf: emitOf },
};

function compareOn(name: string, at: number, ways: WayResult[], source: Source): Comparison {
  const texts = ways.map((way) => ASPECTS[name]?.textOf(way, ways, source));
  const [reference, wanted] = [ways[0]?.name, texts[0]];
  const isEmpty = texts.every((text) => text === "" || text === UNCLEAN);
  const finding = (message: string, diff?: string): Finding[] => [
    { kind: "disagreement", at, lineOnly: true, message, diff, aspect: name },
  ];
  const findings = ways.map(({ name: way, evidence }, index) => {
    const text = texts[index];
    // A way that has no result fails for a reason of its own.
    if (index === 0 || text === undefined) return [];
    if (wanted === undefined) return finding(`The reference, ${reference}, gave no ${name} to compare with.`);
    if (name === "EMIT" && isEmpty && !evidence.diagnostics.some(({ severity }) => severity === "error"))
      return finding("No way has emitted anything, so there is no EMIT to compare.");
    if (text === wanted) return [];
    const shown = (whole: string): string => whole.replace(/(?<=.)\n$/s, "");
    return finding(`The ways disagree on ${name} (- ${reference}, + ${way}).`, diffTexts(shown(wanted), shown(text)));
  });
  const doubt = name === "OUTPUT" && isEmpty ? "no way prints anything, so AGREE OUTPUT compares little." : undefined;
  return { findings, isSettled: !texts.includes(undefined), doubt };
}

export const agree: ExpectationKind<{ aspects: string[]; needs: Need[] }> = {
  keyword: "AGREE",
  usage: "AGREE OUTPUT | ENDING | DIAGNOSTICS | EMIT …",
  help: "Setting: every compiler and variant must give what the first one gives.",
  form: "setting",
  words: Object.fromEntries(Object.entries(ASPECTS).map(([name, { help }]) => [name, help])),
  needs: ["other ways"],
  read({ operand, operandAt }, { complain }) {
    const aspects =
      operand?.text
        .toUpperCase()
        .split(/[\s,]+/)
        .filter(Boolean) ?? [];
    const unknown = aspects.find((name) => !Object.hasOwn(ASPECTS, name));
    if (aspects.length > 0 && unknown === undefined)
      return { aspects, needs: ["other ways", ...aspects.flatMap((name) => ASPECTS[name]?.needs ?? [])] };
    const advice = didYouMean(unknown ?? "", Object.keys(ASPECTS), 2);
    complain(operandAt, `AGREE needs OUTPUT, ENDING, DIAGNOSTICS or EMIT, or several of these.${advice}`);
    return undefined;
  },
  judge: () => [],
  compare: ({ at, aspects }, ways, source) =>
    [...new Set(aspects)]
      .filter((name) => !ASPECTS[name]?.needs.includes("run") || ways.some(({ runs }) => runs))
      .map((name) => compareOn(name, at, ways, source)),
};

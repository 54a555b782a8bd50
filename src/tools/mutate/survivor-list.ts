// The report of `mutate` for people.
import type { Palette } from "../../report/palette.js";
import { oneLine, plural } from "../../report/text.js";
import { groupBy } from "../../support/collections.js";
import { isKilled, isSurvivor, type MutantResult, type Mutation } from "./mutation.js";

function percent(part: number, whole: number): string {
  return whole === 0 ? "none" : `${(Math.floor((part * 1000) / whole) / 10).toFixed(1)}%`;
}

function byMember(mutants: MutantResult[], { bold, dim }: Palette): string[] {
  return [...groupBy(mutants, ({ file, member }) => `${file}\n${member}`).values()].map((own) => {
    const places = own.map(({ file, start }) => oneLine(`${file}:${start.line}`));
    const width = Math.max(...places.map(({ length }) => length));
    const lines = own.map(
      ({ description }, index) => `  ${dim(places[index]?.padEnd(width) ?? "")}  ${oneLine(description)}`,
    );
    const [{ member, status }] = own as [MutantResult];
    return [bold(oneLine(member)) + (status === "unreached" ? dim("  no case imports its file") : ""), ...lines].join(
      "\n",
    );
  });
}

function summary(
  { mutants, shard, stopped, minScore, exitCode, durationMs }: Mutation,
  { bold, red }: Palette,
): string {
  const [killed, survived] = [mutants.filter(isKilled).length, mutants.filter(isSurvivor).length];
  const timeouts = mutants.filter(({ status }) => status === "timeout").length;
  const checked = killed + survived;
  const name = `${stopped ? "Partial score" : "Score"}${shard ? ` of shard ${shard.index}/${shard.count}` : ""}`;
  const counts = `${killed} killed${timeouts > 0 ? ` (${timeouts} by a timeout)` : ""}, ${survived} survived`;
  const cause = stopped === "max-time" ? "--max-time ran out" : "The run was interrupted";
  const verdict = stopped
    ? "A partial score does not meet --min-score."
    : `The score is below the minimum of ${minScore}%.`;
  return [
    `${bold(`${name}: ${percent(killed, checked)}`)}  ${plural(mutants.length, "mutant")}: ${counts} (${(durationMs / 1000).toFixed(1)} s)`,
    ...(stopped ? [`${cause} after ${checked} of ${plural(mutants.length, "mutant")}.`] : []),
    ...(exitCode === 1 ? [red(verdict)] : []),
  ].join("\n");
}

/** What `--out` has written, and the survivors that it could not pin. */
export function renderWrittenCases({ mutants, out, stopped, shard }: Mutation, palette: Palette): string[] {
  if (!out) return [];
  const survivors = mutants.filter(isSurvivor);
  const pinned = new Set(out.killed);
  const left = survivors.filter(({ id }) => !pinned.has(id) && !out.computed.includes(id));
  const computed = survivors.filter(({ id }) => out.computed.includes(id));
  const killed = mutants.filter(isKilled).length;
  const score = stopped || shard ? "" : ` The score is now at least ${percent(killed + pinned.size, mutants.length)}.`;
  return [
    out.file === null
      ? "There was no case to write."
      : `Wrote ${plural(out.cases, "case")} to ${oneLine(out.file)}, against ${pinned.size} of ${plural(survivors.length, "survivor")}.${score}`,
    ...(computed.length > 0
      ? [
          "A case could pin these only by repeating their implementation. Test them with examples:",
          ...byMember(computed, palette),
        ]
      : []),
    ...(left.length > 0 ? ["No case could be spelled for these:", ...byMember(left, palette)] : []),
  ];
}

export function renderSurvivors(mutation: Mutation, palette: Palette): string {
  const survivors = byMember(mutation.mutants.filter(isSurvivor), palette);
  return `${[...survivors, summary(mutation, palette), ...renderWrittenCases(mutation, palette)].join("\n\n")}\n`;
}

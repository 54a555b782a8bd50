import type { Diagnostic } from "vscode-languageserver/node";
import type { TextDocument } from "vscode-languageserver-textdocument";
import { describeFault } from "../../support/json-file.js";
import { atTop, diagnosticsOf } from "./diagnostics.js";
import type { OpenSuite, Revision } from "./open-suite.js";

/** After this, the verdicts that are known go out without those that are not. */
const PATIENCE_MS = 1500;

/** Versions of the text that may be with the compiler at once. The second gets past a case that hangs it. */
const MOST_UNDER_WAY = 2;

/** Keeps one document's diagnostics up to date. What is out of date by the time it is known is dropped. */
export class Publisher {
  #underWay = 0;
  #isBehind = false;
  #round = 0;
  #isClosed = false;

  constructor(
    private readonly document: TextDocument,
    readonly suite: OpenSuite,
    private readonly send: (version: number, diagnostics: Diagnostic[]) => void,
  ) {}

  refresh(): void {
    this.#round++;
    this.#isBehind = true;
    // Edits that have arrived together are read first.
    setImmediate(() => this.#catchUp());
  }

  close(): void {
    this.#isClosed = true;
  }

  #catchUp(): void {
    if (!this.#isBehind || this.#isClosed || this.#underWay >= MOST_UNDER_WAY) return;
    this.#isBehind = false;
    this.#underWay++;
    void this.#publish(this.#round).finally(() => {
      this.#underWay--;
      this.#catchUp();
    });
  }

  async #publish(round: number): Promise<void> {
    const { document, suite } = this;
    const { version, uri } = document;
    const isLatest = (): boolean => round === this.#round && !this.#isClosed;
    const send = (revision: Revision): void => {
      if (isLatest() && suite.project.isCurrent(revision.state))
        this.send(
          version,
          diagnosticsOf(uri, revision, (testCase) => suite.remarksOn(revision, testCase)),
        );
    };
    let timer: NodeJS.Timeout | undefined;
    let state: Revision["state"] | undefined;
    try {
      state = suite.project.state;
      const revision = await suite.revise(document.getText());
      if (!isLatest()) return;
      // An empty list would say that all is well.
      const isWorthSending = (): boolean =>
        revision.errors.length > 0 ||
        [...revision.cases.keys()].some((testCase) => suite.remarksOn(revision, testCase)?.remarks.length);
      timer = setTimeout(() => isWorthSending() && send(revision), PATIENCE_MS);
      await suite.judge(revision);
      send(revision);
    } catch (error) {
      if (!isLatest() || (state && !suite.project.isCurrent(state))) return;
      suite.project.restart();
      this.send(version, [atTop(`Nothing was checked. ${describeFault(error, suite.project.cwd)}`)]);
    } finally {
      clearTimeout(timer);
    }
  }
}

// Drafts the cases that spell a member's type out. Whether one passes and kills is found out later.

import * as ts from "typescript/ast";
import { SymbolFlags } from "typescript/sync";
import { inQuotes } from "../../../suite/quoted-text.js";
import type { PinCase } from "./mutant.js";
import type { Member, PublicTypes } from "./public-types.js";
import { braced, Speller } from "./speller.js";
import { type Declared, isPrivate, isSignature, modifierOf, type Signature } from "./surface.js";

/** How many exported members are tried, for a type that can be seen only through them. */
const MOST_USERS = 3;

function indented(lines: string[]): string[] {
  return lines.flatMap((text) => text.split("\n")).map((line) => `  ${line}`);
}

function equals(subject: string, expected: string): string {
  return `/// TYPE ${subject} EQUALS ${expected}`;
}

/** The lines that pin one member whose owner a test can name. */
class Pin {
  readonly #name: string;
  readonly #parameters: readonly ts.TypeParameterDeclaration[];
  /** The owner, with its own type parameters as arguments. */
  readonly #instance: string;

  constructor(
    private readonly member: Member,
    private readonly speller: Speller,
  ) {
    this.#name = speller.nameOf(member.symbol) ?? "";
    this.#parameters = isSignature(member.owner) ? [] : (member.owner.typeParameters ?? []);
    this.#instance = this.#applied(this.#parameters.map(({ name }) => name.text));
    speller.self = this.#instance;
  }

  /** With `headOnly`, the lines pin only the constraints and defaults of a generic type. */
  lines(headOnly: boolean): string[] {
    const { owner, nodes } = this.member;
    if (nodes[0] !== owner) return this.#ofMember(nodes);
    if (ts.isFunctionDeclaration(owner)) return [this.#ofFunction(nodes.filter(isSignature))];
    // A unique symbol has no spelling but its own name.
    if (owner.type && ts.isTypeOperatorNode(owner.type) && owner.type.operator === ts.SyntaxKind.UniqueKeyword)
      return [`/// TYPE typeof ${this.#name} SUBTYPE OF symbol`, `/// TYPE symbol NOT SUBTYPE OF typeof ${this.#name}`];
    if (ts.isVariableDeclaration(owner) || ts.isExportAssignment(owner))
      return [equals(`typeof ${this.#name}`, this.speller.typeOf(owner))];
    return [
      ...this.#generic([...(headOnly ? [] : this.#ofDeclaration(owner)), ...this.#ofDefaults()]),
      ...this.#ofConstraints(),
    ];
  }

  #applied(names: string[]): string {
    return names.length === 0 ? this.#name : `${this.#name}<${names.join(", ")}>`;
  }

  #declared(unconstrained?: ts.Node): string {
    const spell = (node: ts.TypeParameterDeclaration): string =>
      node.constraint && node !== unconstrained
        ? `${node.name.text} extends ${this.speller.text(node.constraint)}`
        : node.name.text;
    return `<${this.#parameters.map(spell).join(", ")}>`;
  }

  /** Inside a generic function, the lines hold for any type arguments. */
  #generic(lines: string[]): string[] {
    if (this.#parameters.length === 0 || lines.length === 0) return lines;
    return [`function forAny${this.#declared()}() {`, ...indented(lines), "}"];
  }

  #ofFunction(overloads: Signature[]): string {
    const { speller } = this;
    const subject = `typeof ${this.#name}`;
    const [only] = overloads;
    const hasProperties = this.member.symbol.flags & SymbolFlags.ValueModule;
    if (only && overloads.length === 1 && !hasProperties) return equals(subject, speller.signature(only, " => "));
    const signatures = braced(overloads.map((node) => speller.signature(node, ": ")));
    return hasProperties
      ? `/// TYPE ${subject} MATCHES ${signatures} & Pick<${subject}, keyof ${subject}>`
      : equals(subject, signatures);
  }

  #ofDeclaration(owner: Declared): string[] {
    if (ts.isTypeAliasDeclaration(owner)) {
      const { type } = owner;
      return [
        equals(
          this.#instance,
          ts.isTypeLiteralNode(type) ? this.speller.block([...type.members]) : this.speller.text(type),
        ),
      ];
    }
    const hasBases = (ts.isInterfaceDeclaration(owner) || ts.isClassDeclaration(owner)) && owner.heritageClauses;
    return hasBases ? this.#ofWhole(owner) : [];
  }

  #ofWhole(owner: Declared): string[] {
    if (ts.isTypeAliasDeclaration(owner)) return this.#ofDeclaration(owner);
    if (!ts.isInterfaceDeclaration(owner) && !ts.isClassDeclaration(owner)) return [];
    return [`interface Expected ${this.speller.body(owner)}`, equals(this.#instance, "Expected")];
  }

  #ofDefaults(): string[] {
    const names = this.#parameters.map(({ name }) => name.text);
    return this.#parameters.flatMap(({ defaultType }, index) => {
      if (!defaultType) return [];
      const given = names.slice(0, index);
      return equals(this.#applied(given), this.#applied([...given, this.speller.text(defaultType)]));
    });
  }

  /** A TYPE line cannot say that a type argument is refused. */
  #ofConstraints(): string[] {
    const constrained = this.#parameters.filter(
      ({ constraint }) => constraint && !/^(any|unknown)$/.test(constraint.getText()),
    );
    if (constrained.length === 0) return [];
    const use = `  return (value: ${this.#instance}) => value;`;
    return [
      ...[`function withConstraints${this.#declared()}() {`, use, "}"],
      ...constrained.flatMap((node) => [
        `function withAny${node.name.text}${this.#declared(node)}() {`,
        `  // @ts-expect-error: ${node.name.text} has a constraint`,
        use,
        "}",
      ]),
    ];
  }

  #ofMember(nodes: Declared[]): string[] {
    const { speller } = this;
    const first = nodes[0] as Declared;
    if (ts.isConstructorDeclaration(first)) return this.#generic(this.#ofConstructor(nodes.filter(isSignature)));
    if (!first.name) return this.#generic(this.#ofWhole(this.member.owner));
    if (modifierOf(first, ts.SyntaxKind.StaticKeyword))
      return [equals(this.#picked(`typeof ${this.#name}`, first.name), speller.block(nodes))];
    const subject = this.#picked(this.#instance, first.name);
    // Only an interface can have `this is T`.
    const testsThis = nodes.some(
      ({ type }) => type && ts.isTypePredicateNode(type) && ts.isThisTypeNode(type.parameterName),
    );
    return this.#generic(
      testsThis
        ? [`interface Expected ${speller.block(nodes)}`, equals(subject, "Expected")]
        : [equals(subject, speller.block(nodes))],
    );
  }

  /** Unlike an indexed access, Pick keeps `readonly` and `?`. */
  #picked(from: string, name: ts.Node): string {
    if (ts.isComputedPropertyName(name)) return `Pick<${from}, typeof ${this.speller.text(name.expression)}>`;
    return `Pick<${from}, ${ts.isIdentifier(name) ? JSON.stringify(name.text) : name.getText()}>`;
  }

  #ofConstructor(overloads: Signature[]): string[] {
    const { speller } = this;
    const lists = overloads.map((node) => `[${speller.parameters(node)}]`);
    const pattern = `{ ${overloads.map((_, index) => `new (...all: infer P${index}): unknown`).join("; ")} }`;
    const signatures =
      overloads.length === 1
        ? equals(`ConstructorParameters<typeof ${this.#instance}>`, lists.join())
        : equals(
            `(typeof ${this.#instance} extends ${pattern} ? [${lists.map((_, index) => `P${index}`).join(", ")}] : never)`,
            `[${lists.join(", ")}]`,
          );
    const properties = overloads
      .flatMap(({ parameters }) => [...parameters])
      .filter(
        (node) => node.modifiers?.length && !isPrivate(node) && !modifierOf(node, ts.SyntaxKind.ProtectedKeyword),
      );
    return [
      signatures,
      ...properties.map((node) => equals(this.#picked(this.#instance, node.name), speller.object([node]))),
    ];
  }
}

/** The nearest members that can be named and whose types lead to the member's owner. */
function usersOf({ symbol }: Member, types: PublicTypes): Member[] {
  const hidden = new Set([symbol]);
  const users = new Set<Member>();
  for (const used of hidden)
    for (const user of types.members.filter(({ uses }) => uses.has(used)))
      if (types.accessTo(user.symbol)) users.add(user);
      else hidden.add(user.symbol);
  return [...users].slice(0, MOST_USERS);
}

/** `folder` is where the suite will lie. `isComputed` says that a case was left out which would repeat an implementation. */
export function pinCasesOf(
  member: Member,
  types: PublicTypes,
  folder: string,
): { cases: PinCase[]; isComputed: boolean } {
  const spelled = types.accessTo(member.symbol) ? [member] : usersOf(member, types);
  let isComputed = false;
  const spell = (through: Member, headOnly: boolean): { speller: Speller; lines: string[] } | undefined => {
    const speller = new Speller(types, folder);
    const lines = new Pin(through, speller).lines(headOnly);
    isComputed ||= speller.repeatsImplementation;
    return speller.repeatsImplementation ? undefined : { speller, lines };
  };
  const cases = spelled.flatMap((through) => {
    const { speller, lines = [] } = spell(through, false) ?? spell(through, true) ?? {};
    if (!speller || lines.length === 0) return [];
    const title = through === member ? member.name : `${member.name}, through ${through.name}`;
    const text = [
      `/// PASS ${inQuotes(title.replace(/\s+/g, " "))}`,
      ...indented([...speller.preamble, ...lines]),
      "",
    ].join("\n");
    return { file: member.owner.getSourceFile().fileName, member: member.name, isDirect: through === member, text };
  });
  return { cases, isComputed };
}

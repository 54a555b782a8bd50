type Child = Node | string | false | null | undefined;

/** Strings become text nodes, so nothing from a report is ever read as HTML. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Record<string, string> = {},
  ...children: (Child | Child[])[]
): HTMLElementTagNameMap[Tag] {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  for (const child of children.flat()) if (child) node.append(child);
  return node;
}

export function badge(outcome: string): HTMLElement {
  return element("span", { class: `badge ${outcome}` }, outcome.replace("-", " "));
}

const PAGE_SIZE = 100;

/** Fills `parent` a page at a time, which keeps a report of many thousand cases quick. Returns the "more" button. */
export function paged<Item>(parent: HTMLElement, items: Item[], render: (item: Item) => HTMLElement): HTMLElement {
  const more = element("button", { class: "more", type: "button" });
  let shown = 0;
  const extend = (): HTMLElement | undefined => {
    const rows = items.slice(shown, shown + PAGE_SIZE).map(render);
    parent.append(...rows);
    shown += rows.length;
    more.textContent = `Show more (${(items.length - shown).toLocaleString("en")} left)`;
    more.hidden = shown === items.length;
    return rows[0];
  };
  more.addEventListener("click", () => extend()?.querySelector<HTMLElement>("summary, button")?.focus());
  extend();
  return more;
}

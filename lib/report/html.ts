import { printable } from '../wording.js';

/** Text that is known to be markup. Anything else that goes into a page is escaped. */
export class Markup {
  constructor(readonly text: string) {}
}

type Content = string | number | Markup | false | undefined | readonly Content[];

function rendered(content: Content): string {
  if (content instanceof Markup) return content.text;
  if (Array.isArray(content)) return content.map(rendered).join('');
  if (content === false || content === undefined) return '';
  return printable(String(content)).replace(
    /[&<>"']/g,
    (character) => `&#${character.charCodeAt(0)};`,
  );
}

export function html(parts: TemplateStringsArray, ...contents: Content[]): Markup {
  return new Markup(parts.map((part, at) => part + rendered(contents[at])).join(''));
}

export function table(head: readonly string[], rows: readonly (readonly string[])[]): Markup {
  const body = rows.map(
    ([name, ...cells]) =>
      html`<tr><th scope="row">${name}</th>${cells.map((cell) => html`<td>${cell}</td>`)}</tr>`,
  );
  return html`<div class="scroll"><table><thead><tr>${head.map((name) => html`<th scope="col">${name}</th>`)}</tr></thead><tbody>${body}</tbody></table></div>`;
}

export function legend(entries: readonly [name: string, colour: string][]): Markup {
  return html`<p class="legend">${entries.map(([name, colour]) => html`<span><i style="background:${colour}"></i>${name}</span>`)}</p>`;
}

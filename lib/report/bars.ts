// Bars are HTML and not SVG, so that the browser wraps their names in any script and at any width.

import { html, type Markup } from './html.js';
import { distinctNames } from './names.js';

export const MAX_NAME_LENGTH = 80;

export interface Bar {
  colour: string;
  value: number;
  text: string;
}

/** Horizontal bars on one scale, grouped under their names. */
export function barChart(groups: readonly { name: string; bars: Bar[] }[]): Markup {
  const all = groups.flatMap(({ bars }) => bars);
  const largest = Math.max(...all.map(({ value }) => value)) || 1;
  const textLength = Math.max(...all.map(({ text }) => text.length));
  const names = distinctNames(
    groups.map(({ name }) => name),
    MAX_NAME_LENGTH,
  );
  const draw = ({ colour, value, text }: Bar): Markup =>
    html`<div><i style="background:${colour};width:${((100 * value) / largest).toFixed(1)}%"></i>${text}</div>`;
  return html`<dl class="bars" style="padding-right:${textLength + 1}ch">${groups.map(
    ({ bars }, at) => html`<dt>${names[at]}</dt><dd>${bars.map(draw)}</dd>`,
  )}</dl>`;
}

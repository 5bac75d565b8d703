import { sum } from '../math/statistics.js';
import { count, percent, quoted } from '../wording.js';
import { barChart } from './bars.js';
import { COLOURS, histogramChart, type Series } from './charts.js';
import type { PlottedFeature, ReportContents } from './contents.js';
import { html, legend, type Markup } from './html.js';
import { distinctNames } from './names.js';

const MAX_FEATURES = 24;
const MAX_CATEGORIES = 6;

/** For the class that changed most: its real rows against its synthetic ones, or else its removed rows against those that it kept. */
export function distributionsSection({ classes, features, rows }: ReportContents): Markup | false {
  const grown = rows.some(({ status }) => status === 'synthetic');
  const changes = classes.map(({ before, after = before }, label) =>
    rows.some((row) => row.label === label && row.status === (grown ? 'synthetic' : 'removed'))
      ? 1 + Math.abs(after - before)
      : 0,
  );
  const label = changes.indexOf(Math.max(...changes));
  const sides = [grown ? 'kept' : 'removed', grown ? 'synthetic' : 'kept'].map((status) =>
    rows.filter((row) => row.label === label && row.status === status),
  );
  if (features.length === 0 || sides.some(({ length }) => length === 0)) return false;
  const colours = grown ? [COLOURS.red, COLOURS.green] : [COLOURS.grey, COLOURS.blue];
  const names = grown ? ['real', 'synthetic'] : ['removed', 'kept'];

  const shown = features.slice(0, MAX_FEATURES);
  const headings = distinctNames(
    shown.map(({ name }) => name),
    60,
  );
  const charts = shown.map((feature, axis) => {
    const series = sides.map((side, at) => ({
      colour: colours[at],
      values: side.flatMap((row) => row.cells[axis] ?? []),
    }));
    const missing = series.map(({ values }, at) => 1 - values.length / sides[at].length);
    const chart =
      missing.every((share) => share < 1) &&
      (feature.categorical ? categoriesChart(feature, series) : histogramChart(series));
    const gaps =
      missing.some(Boolean) &&
      html`<p class="hint">Missing in ${percent(missing[0])} of the ${names[0]} rows and ${percent(missing[1])} of the ${names[1]}.</p>`;
    return html`<div><h3>${headings[axis]}</h3>${chart}${gaps}</div>`;
  });
  return html`<section><h2>${grown ? 'Real and synthetic' : 'Removed and kept'} rows of class ${quoted(classes[label].name)}</h2>
<p class="hint">The shares among ${count(sides[0].length)} ${names[0]} and ${count(sides[1].length)} ${names[1]} rows from across the table. A histogram's end bins take in the outliers.${features.length > MAX_FEATURES && ` These are the first ${MAX_FEATURES} features.`}</p>
${legend(names.map((name, side) => [name, colours[side]]))}<div class="columns">${charts}</div></section>`;
}

/** The commonest categories of both sides together. */
function categoriesChart({ categories }: PlottedFeature, series: readonly Series[]): Markup {
  const shares = new Map<number, number[]>();
  for (const [side, { values }] of series.entries())
    for (const code of values) {
      const bySide = shares.get(code) ?? series.map(() => 0);
      bySide[side] += 1 / values.length;
      shares.set(code, bySide);
    }
  const chart = barChart(
    [...shares]
      .sort(([, a], [, b]) => sum(b) - sum(a))
      .slice(0, MAX_CATEGORIES)
      .map(([code, bySide]) => ({
        name: categories[code],
        bars: bySide.map((value, side) => ({
          colour: series[side].colour,
          value,
          text: percent(value),
        })),
      })),
  );
  return html`${chart}${shares.size > MAX_CATEGORIES && html`<p class="hint">The commonest ${MAX_CATEGORIES} of the ${count(shares.size)} values in these rows.</p>`}`;
}

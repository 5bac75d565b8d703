import { count, quoted } from '../wording.js';
import { barChart } from './bars.js';
import { COLOURS, convergenceChart, scatterChart } from './charts.js';
import { comparisonSection } from './comparison.js';
import type { ReportContents, SampledRow } from './contents.js';
import { distributionsSection } from './distributions.js';
import { html, legend, Markup } from './html.js';
import { distinctNames, shortened } from './names.js';
import { project } from './projection.js';
import {
  costSection,
  ladderSection,
  leakAlert,
  pilotSection,
  sizingVerdict,
  trainingSection,
} from './sample.js';

// Every list on the page is capped, so that it stays under 2 MB for any input.
const MAX = {
  classes: 24,
  curves: 8,
  lines: 100,
  characters: 20_000,
};

const STYLE = new Markup(`
body { font: 16px/1.45 system-ui, sans-serif; color: #1c2128; background: #fff; margin: 0 auto; padding: 16px; max-width: 1000px; overflow-wrap: anywhere }
h1 { font-size: 1.5rem; margin: 8px 0 } h2 { font-size: 1.15rem; margin: 28px 0 4px } h3 { font-size: .95rem; margin: 10px 0 0 }
p { margin: 6px 0 } .hint, .legend { color: #57606a; font-size: .9rem }
.verdict { background: #eef6fc; border-left: 4px solid #0072b2; padding: 10px 14px }
.warnings { background: #fff8e6; border-left: 4px solid #e69f00; padding: 10px 14px 10px 32px }
.leak { background: #fdeee6; border-left: 4px solid #d55e00; padding: 10px 14px; margin-top: 12px } .leak h2 { margin: 0; color: #a23f00 } .leak + .warnings { margin-top: 0 }
.bars { display: grid; grid-template-columns: fit-content(55%) 1fr; gap: 7px 8px; align-items: center; margin: 8px 0; font-size: .85rem; line-height: 1.25; max-width: 480px; box-sizing: border-box }
.bars dt { text-align: right } .bars dd { margin: 0; min-width: 0; white-space: nowrap }
.bars i { display: inline-block; height: 14px; margin-right: 4px; vertical-align: -2px }
.grid { display: grid; gap: 0 32px; grid-template-columns: repeat(auto-fill, minmax(min(100%, 400px), 1fr)) }
.columns { columns: 290px; column-gap: 32px } .columns > div { break-inside: avoid; padding-top: 1px }
svg { width: 100%; max-width: 480px; height: auto }
.legend span { display: inline-block; margin-right: 14px } .legend i { display: inline-block; width: 10px; height: 10px; margin-right: 5px; border-radius: 2px }
.scroll { overflow-x: auto; margin: 12px 0 } table { border-collapse: collapse; font-size: .88rem; white-space: nowrap; font-variant-numeric: tabular-nums }
th, td { padding: 4px 10px; text-align: right; border-bottom: 1px solid #e1e4e8 } tr > :first-child { text-align: left; padding-left: 0 }
thead th { white-space: normal; overflow-wrap: normal; vertical-align: bottom }
@media (max-width: 480px) { table { font-size: .8rem } th, td { padding: 4px 5px } }
pre { background: #f4f5f7; padding: 12px; white-space: pre-wrap; font-size: .88rem }
pre span { display: inline-block } pre.python { font-size: .8rem }
@media (max-width: 800px) { pre.python { white-space: pre; overflow-x: auto } }
`);

/** One page that needs nothing else. Its policy forbids scripts and requests, whatever it may hold. */
export function renderPage(contents: ReportContents): string {
  const { title, label, comparison, warnings, notes, command, isSample } = contents;
  const listOf = (lines: string[], style: string): Markup =>
    html`<ul class="${style}">${lines.slice(0, MAX.lines).map((line) => html`<li>${line}</li>`)}${lines.length > MAX.lines && html`<li>The summary has ${lines.length - MAX.lines} more.</li>`}</ul>`;
  const reproduction = html`<section><h2>To reproduce</h2><pre class="command">${command
    .slice(0, MAX.characters)
    .split(/(?<= )/)
    .map(
      (word) => html`<span>${word}</span>`,
    )}</pre>${notes.length > 0 && listOf(notes, 'hint')}</section>`;
  return html`<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">
<title>evenkeel: ${title}</title><style>${STYLE}</style></head><body>
<h1>${title}</h1><p class="hint">An evenkeel report. The label is ${quoted(label)}.</p>
${leakAlert(contents)}${warnings.length > 0 && listOf(warnings, 'warnings')}
${comparison && comparisonSection(comparison, contents)}${sizingVerdict(contents)}
<div class="grid">${countsSection(contents)}${costSection(contents)}${ladderSection(contents)}${pilotSection(contents)}${!isSample && projectionSection(contents)}</div>
${distributionsSection(contents)}${convergenceSection(contents)}${trainingSection(contents)}
${isSample ? reproduction : html`<div class="grid">${stagesSection(contents)}${reproduction}</div>`}
</body></html>
`.text;
}

function stagesSection({ stages }: ReportContents): Markup {
  return html`<section><h2>Time by stage</h2>${barChart(
    stages.map(({ name, seconds }) => ({
      name,
      bars: [{ colour: COLOURS.grey, value: seconds, text: `${seconds.toFixed(2)} s` }],
    })),
  )}</section>`;
}

function countsSection({ classes, isSample }: ReportContents): Markup {
  const shown =
    classes.length > MAX.classes
      ? [...classes.slice(0, MAX.classes / 2), ...classes.slice(-MAX.classes / 2)]
      : classes;
  const changed = shown[0].after !== undefined;
  const sides: [name: string, colour: string][] = [
    ['before', COLOURS.grey],
    isSample ? ['kept', COLOURS.blue] : ['after', COLOURS.green],
  ];
  const chart = barChart(
    shown.map(({ name, before, after }) => ({
      name,
      bars: (after === undefined ? [before] : [before, after]).map((value, side) => ({
        colour: sides[side][1],
        value,
        text: count(value),
      })),
    })),
  );
  return html`<section><h2>Rows by class</h2>${changed && legend(sides)}${chart}
${shown !== classes && html`<p class="hint">The largest and the smallest of ${count(classes.length)} classes.</p>`}</section>`;
}

function projectionSection(contents: ReportContents): Markup | false {
  const { rows, features, classes } = contents;
  if (rows.length === 0 || features.length === 0) return false;
  const real = classes[0].after === undefined ? '' : ', kept';
  const [largest, second] = distinctNames(
    classes.slice(0, 2).map(({ name }) => name),
    40,
  );
  // In the order of drawing, so that the rare real rows lie on top.
  const kinds: [name: string, colour: string, holds: (row: SampledRow) => boolean][] = [
    ['removed', COLOURS.grey, ({ status }) => status === 'removed'],
    [largest + real, COLOURS.blue, ({ status, label }) => status === 'kept' && label === 0],
    ['synthetic', COLOURS.green, ({ status }) => status === 'synthetic'],
    [
      (classes.length > 2 ? 'smaller classes' : second) + real,
      COLOURS.red,
      ({ status, label }) => status === 'kept' && label > 0,
    ],
  ];
  const places = project(contents);
  const points = kinds.flatMap(([, colour, holds]) =>
    places.filter((_, row) => holds(rows[row])).map((place) => ({ ...place, colour })),
  );
  return html`<section><h2>Where the rows lie</h2><p class="hint">A sample of each kind of row.</p>${legend(kinds.filter(([, , holds]) => rows.some(holds)).map(([name, colour]) => [name, colour]))}${scatterChart(points)}</section>`;
}

function convergenceSection({ convergence = [] }: ReportContents): Markup | false {
  const curves = convergence
    .slice(0, MAX.curves)
    .map(
      (curve) =>
        html`<div><h3>${shortened(curve.class, 60)}${curve.partitions > 1 && `, the mean of ${count(curve.partitions)} partitions`}</h3>${convergenceChart(curve)}</div>`,
    );
  return (
    curves.length > 0 &&
    html`<section><h2>Convergence</h2><div class="grid">${curves}</div></section>`
  );
}

import { quoted } from '../wording.js';
import { COLOURS } from './charts.js';
import {
  calibrationChart,
  comparisonChart,
  LINE_COLOURS,
  precisionRecallChart,
  sizeChart,
} from './comparison-charts.js';
import type {
  ComparisonContents,
  JudgementContents,
  MethodCurves,
  ReportContents,
} from './contents.js';
import { html, legend, type Markup, table } from './html.js';
import { distinctNames } from './names.js';
import { methodLine, scoreTables, sizeTable } from './score-table.js';

export function comparisonSection(
  comparison: ComparisonContents,
  { classes }: ReportContents,
): Markup {
  const { classifiers, curves, conclusion } = comparison;
  const rare = classes[classes.length - 1].name;
  return html`<section><div class="verdict">${conclusion.map((sentence) => html`<p>${sentence}</p>`)}</div></section>
${classifiers.map(
  (
    judgement,
    at,
  ) => html`<section><h2>Comparison under ${judgement.classifier}</h2><p class="hint">${methodLine(judgement.classifier, comparison)}</p>
${legend([
  ['one fold', COLOURS.grey],
  ['mean and spread', COLOURS.blue],
])}
<div class="grid">${comparisonChart(judgement, 'gmean', 'g-mean')}${comparisonChart(judgement, 'averagePrecision', 'average precision')}</div>
${scoreTables(judgement, classes).map(([head, ...rows]) => table(head, rows))}${curvesPart(curves[at], rare)}${sizesPart(judgement)}</section>`,
)}`;
}

function lineLegend(names: readonly string[]): Markup {
  return legend(
    distinctNames(names.slice(0, LINE_COLOURS.length), 60).map((name, at) => [
      name,
      LINE_COLOURS[at],
    ]),
  );
}

function curvesPart(curves: readonly MethodCurves[], rare: string): Markup {
  return html`<h3>Precision, recall and calibration for ${quoted(rare)}</h3>${lineLegend(curves.map(({ method }) => method))}
<div class="grid">${precisionRecallChart(curves)}${calibrationChart(curves)}</div>
<p class="hint">A line below the dashed one overstates the class.</p>`;
}

function sizesPart({ sizes, results }: JudgementContents): Markup | undefined {
  if (!sizes) return undefined;
  const methods = [...new Set(sizes.points.map(({ method }) => method))];
  const [head, ...rows] = sizeTable(sizes);
  return html`<h3>How small can the table be?</h3><p>${sizes.sentence}</p>${lineLegend(['all rows', ...methods])}
${sizeChart(sizes, methods, results[0].averagePrecision)}${table(head, rows)}`;
}

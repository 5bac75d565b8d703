// The sections on a weighted sample: what it costs, which columns chose it, and how to train on it.

import type { PilotFindings, SizeChoice } from '../methods/details.js';
import { listed, percent } from '../wording.js';
import { barChart } from './bars.js';
import { COLOURS } from './charts.js';
import { type QualityEstimate, qualityChart } from './comparison-charts.js';
import type { ReportContents } from './contents.js';
import { html, Markup, table } from './html.js';
import { lightgbmRecipe } from './recipe.js';
import { ladderTable, multipleOf, sizingSentences, withMargin } from './sizing.js';

const MAX_NAMED_LEAKS = 5;

/** It heads the warnings, which say what each column gives away and what to do. */
export function leakAlert({ pilot }: ReportContents): Markup | false {
  const columns = [...new Set(pilot?.leaks.map(({ column }) => column))];
  return (
    columns.length > 0 &&
    html`<div class="leak"><h2>Possible ${columns.length > 1 ? 'leaks' : 'leak'}: ${listed(columns, MAX_NAMED_LEAKS)}</h2>
<p>A column that is known only after the label makes any sample look good. If that is so here, do not trust this sample or the figures below.</p></div>`
  );
}

export function sizingVerdict({ sizing, classes }: ReportContents): Markup | undefined {
  return (
    sizing &&
    html`<div class="verdict">${sizingSentences(sizing, classes).map((line) => html`<p>${line}</p>`)}</div>`
  );
}

export function costSection({ sizing }: ReportContents): Markup | false {
  const estimates = sizing ? estimatesOf(sizing) : [];
  if (!sizing || estimates.length === 0) return false;
  return html`<section><h2>What it costs a model</h2>${qualityChart(estimates, sizing.wanted)}
<p class="hint">Estimates for boosted trees on held-out rows, with 95% intervals. The dashed line is the ${percent(sizing.wanted)} that was asked for.</p></section>`;
}

/** The sample, a uniform one of its size, and the other rungs but the reference. */
function estimatesOf(sizing: SizeChoice): QualityEstimate[] {
  const { quality, margin, guided, uniform, rowsKept, ladder } = sizing;
  const entry = (
    name: string,
    colour: string,
    found: { quality: number; margin: number },
  ): QualityEstimate => ({
    name: `${name}: ${withMargin(found.quality, found.margin)}`,
    colour,
    quality: found.quality,
    margin: found.margin,
  });
  const estimates: QualityEstimate[] = [];
  if (quality !== null && rowsKept < 1) {
    const name = guided ? 'This sample' : 'This uniform sample';
    estimates.push(entry(name, COLOURS.blue, { quality, margin: margin ?? 0 }));
    if (guided && uniform) estimates.push(entry('Uniform, of this size', COLOURS.red, uniform));
  }
  for (const rung of ladder.slice(0, -1)) {
    if (rung.quality === quality && rung.margin === margin) continue;
    const name =
      rung.rowsKept === rowsKept ? 'Guided, of this size' : `At ${multipleOf(rung.ratio)}`;
    estimates.push(entry(name, COLOURS.darkGrey, rung));
  }
  return estimates;
}

export function ladderSection({ sizing }: ReportContents): Markup | false {
  if (!sizing || sizing.ladder.length === 0) return false;
  const [head, ...rows] = ladderTable(sizing);
  return html`<section><h2>The sizes that were tried</h2>${table(head, rows)}
<p class="hint">The largest is the reference, which stands in for all rows. Quality is the share of its average precision, and noise can put that above 100%.</p></section>`;
}

export function pilotSection({ pilot }: ReportContents): Markup | false {
  if (!pilot || pilot.columns.length === 0) return false;
  const leaks = new Set(pilot.leaks.map(({ column }) => column));
  const chart = barChart(
    pilot.columns.map(({ name, share }) => {
      const text = share < 0.001 ? '<0.1%' : percent(share);
      const bar = leaks.has(name)
        ? { colour: COLOURS.red, text: `${text}, leak` }
        : { colour: COLOURS.blue, text };
      return { name, bars: [{ ...bar, value: share }] };
    }),
  );
  return html`<section><h2>The columns that the pilot leans on</h2>${chart}
<p class="hint">The pilot is a small model that looks for the rows worth keeping. These are the columns' shares of the gain of its splits.${accuracyOf(pilot)}</p></section>`;
}

function accuracyOf({ rocAuc }: PilotFindings): string {
  return rocAuc === null ? '' : ` Its ROC AUC on held-out rows is ${rocAuc.toFixed(3)}.`;
}

export function trainingSection({ training }: ReportContents): Markup | undefined {
  if (!training) return undefined;
  const lines = training.recipe && lightgbmRecipe(training.recipe);
  const [first, ...others] = training.advice.map((line) => html`<p>${line}</p>`);
  return html`<section><h2>How to train</h2>${first}
${lines && html`<pre class="python">${lines.map((line) => [line, new Markup('\n')])}</pre>`}${others}</section>`;
}

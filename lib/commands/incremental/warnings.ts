// The signs that a sampler no longer suits its log. Its samples are still right, but larger or less useful than need be.

import { mean, sum } from '../../math/statistics.js';
import { type Message, message, say } from '../../messages.js';
import { type Histograms, rocAucOf } from '../../sampling/saved/drift.js';
import { count, plural, quoted } from '../../wording.js';
import type { Health } from './records.js';
import type { SamplerFile } from './sampler-file.js';

/** A difference must be this many standard errors. */
const DEVIATIONS = 3.5;
/** And this share of what the guide had over chance. */
const STALE_LOSS = 0.1;
const FAR_FACTOR = 1.5;
const MIN_ROWS = 20;
/** So many partitions show how much they vary, and so many of the latest are judged together. */
const WEEK = 7;
/** With fewer rare rows a sampler is rough, and worth learning again once the log has grown so many times. */
const OUTGROWN = { rareRows: 2000, factor: 4 };

/** The partitions that the sampler was learned from, and the others in the order in which they were sampled. */
export interface History {
  early: Health[];
  later: Health[];
}

/** `before` and `after` count a partition's rows by class. */
export function healthOf(
  { expected }: SamplerFile,
  before: number[],
  after: number[],
  histograms: Histograms,
): Health {
  const due = expected.rowsKept * sum(before);
  return {
    rocAuc: sum(before.slice(1)) >= MIN_ROWS ? (rocAucOf(histograms) ?? undefined) : undefined,
    keptRatio: due >= MIN_ROWS ? Math.max(1, sum(after)) / due : undefined,
  };
}

/**
 * Real days differ far more than chance explains, as when a storm delays flights. So a figure is held to the
 * early partitions' own spread, and only without enough of those to the `expected` value and its `error`.
 * Returns the usual value, and the means of this run and of the last week if they lie far from it.
 */
function departures(
  figureOf: (health: Health) => number | undefined,
  { early, later }: History,
  now: readonly Health[],
  { expected, error }: { expected: number; error: number },
): { usual: number; far: number[] } {
  const [reference, own, all] = [early, now, [...later, ...now]].map((some) =>
    some.flatMap((each) => figureOf(each) ?? []),
  );
  const isKnown = reference.length >= WEEK;
  const usual = isKnown ? mean(reference) : expected;
  const variance = sum(reference.map((figure) => (figure - usual) ** 2)) / (reference.length - 1);
  const errorOf = ({ length }: number[]): number =>
    isKnown ? Math.sqrt(variance * (1 / length + 1 / reference.length)) : error;
  const judged = [own, isKnown ? all.slice(-WEEK) : []].filter(({ length }) => length > 0);
  return {
    usual,
    far: judged
      .filter((some) => Math.abs(mean(some) - usual) > DEVIATIONS * errorOf(some))
      .map((some) => mean(some)),
  };
}

export function driftWarnings(
  { learnedFrom, expected }: SamplerFile,
  history: History,
  now: readonly Health[],
  seen: { rows: number; rareRows: number; inputBytes: number },
): Message[] {
  const warnings: Message[] = [];
  const was = expected.rocAuc ?? 0.5;
  // A rare row's rank has about half of the greatest variance that its mean allows.
  const error = Math.sqrt(((was * (1 - was)) / 2) * (1 / seen.rareRows + 1 / learnedFrom.rareRows));
  const { usual, far } = departures(({ rocAuc }) => rocAuc, history, now, { expected: was, error });
  const stale = far.find((rocAuc) => usual - rocAuc > STALE_LOSS * (usual - 0.5));
  if (stale !== undefined)
    warnings.push(
      message`STALE_PILOT: The pilot has gone stale: its ROC AUC is ${stale.toFixed(2)} on the latest rows, and was ${usual.toFixed(2)}. The weights still hold, but the rows teach less. Run once with {refit}.`,
    );
  const kept = departures(({ keptRatio }) => keptRatio && Math.log(keptRatio), history, now, {
    expected: 0,
    error: 1 / Math.sqrt(expected.rowsKept * seen.rows),
  });
  const off = kept.far.find((logRatio) => Math.abs(logRatio) > Math.log(FAR_FACTOR));
  if (off !== undefined)
    warnings.push(
      message`ROWS_KEPT_OFF: Of the latest rows, ${Math.exp(off).toPrecision(2)} times as many stay as were expected. If the log has changed for good, run once with {refit}.`,
    );
  if (
    learnedFrom.rareRows < OUTGROWN.rareRows &&
    seen.inputBytes > OUTGROWN.factor * learnedFrom.bytes
  )
    warnings.push(
      message`SAMPLER_OUTGROWN: The sampler was learned from only ${plural(learnedFrom.rareRows, 'rare row')}, and the log is now ${count(seen.inputBytes / learnedFrom.bytes)} times as large. Run once with {refit}.`,
    );
  return warnings;
}

/** One warning of each code, since most hold for many partitions. */
export function partitionWarnings(
  partitions: readonly { name: string; warnings: Message[] }[],
): Message[] {
  const byCode = new Map<string, { first: Message; names: string[] }>();
  for (const { name, warnings } of partitions)
    for (const first of warnings) {
      const known = byCode.get(first.code) ?? { first, names: [] };
      if (known.names.at(-1) !== name) known.names.push(name);
      byCode.set(first.code, known);
    }
  return [...byCode.values()].map(({ first, names }) => {
    const others = names.length > 1 ? `, and likewise in ${plural(names.length - 1, 'other')}` : '';
    return { ...first, text: say`In ${quoted(names[0])}${others}: ${first.text}` };
  });
}

// The signs that a sampler no longer suits its log. Its samples are still right, but larger or less useful than need be.

import { type Message, message, say } from '../../messages.js';
import { count, percent, plural, quoted } from '../../wording.js';
import type { Increment } from '../summary.js';
import type { SamplerFile } from './sampler-file.js';

/** A difference must be this many standard errors. */
const DEVIATIONS = 3;
/** And this share of what the guide had over chance. */
const STALE_LOSS = 0.1;
const MIN_RARE_ROWS = 20;
const FAR_FACTOR = 1.5;
/** With fewer rare rows a sampler is rough, and worth learning again once the log has grown so many times. */
const OUTGROWN = { rareRows: 2000, factor: 4 };

export function driftWarnings(
  { learnedFrom }: SamplerFile,
  { expected, found }: Increment,
  seen: { rows: number; rareRows: number; inputBytes: number },
): Message[] {
  const warnings: Message[] = [];
  if (expected.rocAuc !== null && found.rocAuc !== null && seen.rareRows >= MIN_RARE_ROWS) {
    const [was, is] = [expected.rocAuc, found.rocAuc];
    // A rare row's rank lies between 0 and 1, which bounds its variance.
    const error = Math.sqrt((was * (1 - was) * (1 / seen.rareRows + 1 / learnedFrom.rareRows)) / 2);
    if (was - is > Math.max(DEVIATIONS * error, STALE_LOSS * (was - 0.5)))
      warnings.push(
        message`STALE_PILOT: The pilot has gone stale: its ROC AUC is ${is.toFixed(2)} on the new rows, and was ${was.toFixed(2)}. The weights still hold, but the rows teach less. Run once with {refit}.`,
      );
  }
  const [due, kept] = [expected.rowsKept, found.rowsKept ?? 0].map((share) => share * seen.rows);
  if (
    Math.abs(kept - due) > DEVIATIONS * Math.sqrt(due + 1) &&
    Math.max(kept / due, due / kept) > FAR_FACTOR
  )
    warnings.push(
      message`ROWS_KEPT_OFF: ${percent(kept / seen.rows)} of the new rows stay, where ${percent(expected.rowsKept)} were expected. If the log has changed for good, run once with {refit}.`,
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

import type { Planner } from '../../engine/planner.js';
import { sum } from '../../math/statistics.js';
import { message } from '../../messages.js';
import { addHistograms, rocAucOf } from '../../sampling/saved/drift.js';
import { baseLogitOf } from '../../stages/blocks/offset-columns.js';
import type { FileInput } from '../../stages/open/input.js';
import type { Job } from '../job.js';
import { type Increment, type Summary, withMessages } from '../summary.js';
import type { Findings } from './learn.js';
import type { SampledPartition } from './sample-partition.js';
import type { SamplerFile } from './sampler-file.js';
import { driftWarnings, type History, partitionWarnings } from './warnings.js';

/** It warns too. `findings` are there if this run has learned the sampler. */
export function summarize(
  planner: Planner,
  job: Job,
  sampler: SamplerFile,
  findings: Findings | undefined,
  sampled: readonly (SampledPartition & { name: string })[],
  counts: Pick<Increment, 'sampler' | 'unchanged' | 'departed' | 'removed'>,
  history: History,
): Summary {
  const { name: input, file } = job.input as FileInput;
  const [before, after] = (['before', 'after'] as const).map((side) =>
    sampler.classes.map((_, label) => sum(sampled.map((each) => each[side][label]))),
  );
  const [labelled, kept] = [sum(before), sum(after)];
  const incremental: Increment = {
    ...counts,
    learned: findings !== undefined,
    partitions: sampled.map(({ name, rows, kept }) => ({ name, rows, kept })),
    expected: sampler.expected,
    found: {
      rowsKept: labelled > 0 ? kept / labelled : null,
      rocAuc: rocAucOf(addHistograms(sampled.map(({ histograms }) => histograms))),
    },
  };
  const seen = { rows: labelled, rareRows: labelled - before[0], inputBytes: file.size };
  // Learning has warned of the whole table.
  if (!findings && sampled.length > 0)
    for (const warning of [
      ...partitionWarnings(sampled),
      ...driftWarnings(
        sampler,
        history,
        sampled.flatMap(({ health }) => health ?? []),
        seen,
      ),
    ])
      planner.warn(warning);
  const advice = message`TRAIN_ON_FOLDER: To train on it in Python: evenkeel.load(FOLDER, where=WINDOW).fit(model).`;
  return {
    formatVersion: 1,
    input,
    format: sampled.find(({ format }) => format)?.format ?? '',
    label: sampler.description.label,
    columns: [],
    stages: [],
    ...findings,
    ...withMessages(findings ?? {}, { notes: findings ? [advice] : [] }),
    rows: sum(sampled.map(({ rows }) => rows)),
    method: 'guided',
    seed: job.settings.seed,
    output: job.output?.location,
    ...baseLogitOf(sampler.classes, sampler.offsets),
    classes: sampler.classes.map((name, label) => ({
      name,
      before: before[label],
      after: after[label],
      priorShift:
        after[label] > 0 ? Math.log((before[label] / labelled) * (kept / after[label])) : null,
    })),
    incremental,
  };
}

import { availableParallelism } from 'node:os';
import type { PreparedJob } from '../api/files.js';
import { type CostEstimate, estimateCost } from '../cloud/cost.js';
import {
  cloudSizing,
  DEFAULT_CONCURRENCY,
  DEFAULT_MEMORY_MB,
  type Deployment,
} from '../cloud/deployment.js';
import { type Forecast, forecast } from '../commands/forecast.js';
import type { Survey } from '../commands/summary.js';
import { EvenkeelError } from '../errors.js';
import type { JobControls } from '../runtime/runner.js';
import { localSizing, runLocally } from '../runtime/workspace.js';
import { byteSize, count } from '../wording.js';
import { duration } from './progress.js';
import { columnsOf, notesOf, paragraphs, renderClasses } from './render.js';

export interface DryRun extends Forecast {
  formatVersion: 1;
  dryRun: true;
  /** The share of the input that was read. Below 1, the counts are scaled up from that sample. */
  sampled: number;
  awsEstimate: CostEstimate;
  notes: string[];
  warnings: string[];
}

/** Reads the input, or a sample of a large one, and says what the job would do. It writes nothing. */
export async function dryRun(
  { request, run }: PreparedJob,
  deployment: Deployment | undefined,
  controls: JobControls,
): Promise<DryRun> {
  const survey = (await runLocally(
    { ...request, command: 'survey', output: undefined },
    { ...run, workDir: undefined },
    controls,
  )) as Survey;
  const { classes, sampled, bytes, notes, warnings } = survey;
  if (classes.length < 2) {
    throw new EvenkeelError(
      'ONE_CLASS',
      'The sample that a dry run reads holds fewer than two classes, so it cannot estimate this job. Use inspect, which reads every row.',
    );
  }
  const shape = {
    classes: classes.map(({ name, count: rows }) => ({ name, count: Math.round(rows / sampled) })),
    features: survey.columns.filter(({ role }) => role === 'feature').length,
    bytes,
  };
  const stack = deployment ?? { concurrency: DEFAULT_CONCURRENCY, memoryMb: DEFAULT_MEMORY_MB };
  const onAws = forecast(shape, request.settings, cloudSizing(stack, bytes, run));
  const plan = deployment
    ? onAws
    : forecast(
        shape,
        request.settings,
        localSizing(bytes, run.workers ?? availableParallelism(), run),
      );
  return {
    formatVersion: 1,
    dryRun: true,
    ...plan,
    sampled,
    awsEstimate: estimateCost(onAws.stages, stack),
    notes,
    warnings,
  };
}

export function renderDryRun(plan: DryRun): string {
  const { dollars, seconds, concurrency } = plan.awsEstimate;
  const price = dollars < 0.01 ? 'under $0.01' : `$${dollars.toFixed(2)}`;
  return paragraphs([
    `Dry run: nothing was written.${plan.sampled < 1 ? ` Counts are scaled up from ${(100 * plan.sampled).toPrecision(2)}% of the input.` : ''}`,
    renderClasses(plan.classes),
    columnsOf(
      [
        ['stage', 'tasks (estimate)'],
        ...plan.stages.map(({ name, tasks }) => [name, count(tasks)]),
      ],
      'lr',
    ),
    notesOf(plan),
    `Estimated output: ${byteSize(plan.outputBytes)}, before any compression.\nEstimated on AWS: ${price} and ${duration(seconds)} with ${concurrency} functions at once. This is an estimate from list prices, not a measurement.`,
  ]);
}

import { availableParallelism } from 'node:os';
import type { PreparedJob } from '../api/files.js';
import {
  cloudSizing,
  DEFAULT_CONCURRENCY,
  DEFAULT_MEMORY_MB,
  type Deployment,
  MAX_TASK_MINUTES,
  urlIn,
} from '../cloud/deployment.js';
import { type CostEstimate, estimateCost } from '../cloud/estimate/cost.js';
import { longestWait } from '../cloud/estimate/stage-time.js';
import type { Forecast, Forecasts } from '../commands/forecast.js';
import { figures, lines } from '../commands/paragraphs.js';
import { classTable } from '../commands/resample/show.js';
import { estimateLocally, type LocalEstimate } from '../runtime/local-estimate.js';
import type { JobControls } from '../runtime/runner.js';
import { localSizing, runLocally } from '../runtime/workspace.js';
import type { FileInput } from '../stages/open/input.js';
import { byteSize, count, plural } from '../wording.js';
import { duration } from './progress.js';
import { layOut, type WidthOf } from './render.js';

export interface DryRun extends Forecast {
  formatVersion: 1;
  dryRun: true;
  /** The share of the input that was read. Below 1, the counts are scaled up from that sample. */
  sampled: number;
  localEstimate: LocalEstimate;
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
  const { size } = (request.input as FileInput).file;
  const stack = deployment ?? { concurrency: DEFAULT_CONCURRENCY, memoryMb: DEFAULT_MEMORY_MB };
  const here = localSizing(size, run.workers ?? availableParallelism(), run);
  // Without a stack, it is the estimate for a dropped file.
  const withReport =
    !deployment || request.output?.location.startsWith(urlIn(deployment, deployment.outputPrefix));
  const forecastSizings = [{ ...cloudSizing(stack, size, run), withReport, remote: true }, here];
  const { forecasts, sampled, notes, warnings } = (await runLocally(
    { ...request, forecastSizings },
    { ...run, workDir: undefined, maxCost: undefined },
    controls,
  )) as Forecasts;
  const [onAws, locally] = forecasts;
  const awsEstimate = estimateCost(onAws.stages, stack);
  if (awsEstimate.dollars > (run.maxCost ?? Infinity))
    warnings.push('The estimate exceeds --max-cost, so on AWS the job would stop.');
  for (const stage of onAws.stages.filter((each) => longestWait(each) > 60 * MAX_TASK_MINUTES))
    warnings.push(
      `On AWS, a task of the stage ${stage.name} would wait for S3 for more than ${MAX_TASK_MINUTES} minutes, so the job would stop. Split the input into parts.`,
    );
  return {
    formatVersion: 1,
    dryRun: true,
    ...(deployment ? onAws : locally),
    sampled,
    localEstimate: estimateLocally(locally.stages, here),
    awsEstimate,
    notes,
    warnings,
  };
}

export function renderDryRun(plan: DryRun, widthOf: WidthOf): string {
  const { dollars, seconds, concurrency, requests, bytes } = plan.awsEstimate;
  const local = plan.localEstimate;
  const price = dollars < 0.01 ? 'under $0.01' : `$${dollars.toFixed(2)}`;
  const paragraphs = [
    `Dry run: nothing was written.${plan.sampled < 1 ? ` Counts are scaled up from ${(100 * plan.sampled).toPrecision(2)}% of the input.` : ''}`,
    classTable(plan.classes),
    figures([
      ['stage', 'tasks (estimate)'],
      ...plan.stages.map(({ name, tasks }) => [name, count(tasks)]),
    ]),
    lines(plan.notes),
    `Estimated output: ${byteSize(plan.outputBytes)}, before any compression.\nEstimated here: up to ${duration(local.seconds)} with ${plural(local.workers, 'worker')}, about ${byteSize(local.memoryBytes)} of memory and ${byteSize(local.scratchBytes)} of scratch space.\nEstimated on AWS: ${price} and ${duration(seconds)} with ${concurrency} functions at once, which move ${byteSize(bytes)} in ${plural(requests, 'request')} to S3. This is an estimate from list prices, not a measurement.`,
  ];
  return layOut(paragraphs, widthOf);
}

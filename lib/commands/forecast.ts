import { ForecastPlanner, type StageForecast } from '../engine/forecast-planner.js';
import type { Planner } from '../engine/planner.js';
import { EvenkeelError } from '../errors.js';
import { type Message, message, say } from '../messages.js';
import { methodNamed, methodOf } from '../methods/registry.js';
import { invalidOption } from '../options/option.js';
import { openFile } from '../stages/open/index.js';
import type { FileInput } from '../stages/open/input.js';
import { spanBytes } from '../store/store.js';
import type { Command } from './command.js';
import type { Job } from './job.js';
import { readClasses } from './read.js';
import { planReading } from './read-plan.js';
import type { Settings } from './settings/settings.js';
import { describeTable, type Inspection, type Outcome, type Summary } from './summary.js';

/** What a resampling would do. */
export interface Forecast {
  classes: { name: string; before: number; after: number }[];
  outputBytes: number;
  stages: StageForecast[];
}

export interface Forecasts extends Inspection {
  /** The share of the input that was read. */
  sampled: number;
  /** One for each of the job's `forecastSizings`. */
  forecasts: Forecast[];
}

/** A dry run: reads all of a small input or a sample of a large one, then follows the command's own plan on estimates. */
export async function dryRun(
  planner: Planner,
  job: Job,
  command: Command,
): Promise<Outcome<Forecasts>> {
  const { settings, forecastSizings = [] } = job;
  if (settings.incremental)
    throw invalidOption(
      say`{incremental} has no dry run. For what a day costs at the most, drop it and choose that day with {where}.`,
    );
  const reporting = {
    ...job,
    sideOutputs: { ...job.sideOutputs, report: { location: 'report.html', replace: true } },
  };
  // A report needs more of the table, and every forecast draws on this one reading.
  const plan = planReading(forecastSizings.some(({ withReport }) => withReport) ? reporting : job);
  const opened = await openFile(planner, job.input as FileInput, settings.read, plan, 'sample');
  const sampled = spanBytes(opened.spans) / opened.bytes;
  const { table, notes } = await readClasses(planner, opened, settings, plan);
  const summary = describeTable(table, [
    ...notes,
    ...cleaningNote(settings),
    ...sizeNote(settings),
  ]);
  if (sampled < 1 && summary.classes.length < 2) {
    throw new EvenkeelError(
      'ONE_CLASS',
      'The sample that a dry run reads holds fewer than two classes, so it cannot estimate this job. Use inspect, which reads every row.',
    );
  }
  const forecasts: Forecast[] = [];
  for (const sizing of forecastSizings)
    forecasts.push(
      await forecast(
        new ForecastPlanner(planner, sizing),
        sizing.withReport ? reporting : job,
        command,
      ),
    );
  return { summary: { ...summary, sampled, forecasts } };
}

async function forecast(planner: ForecastPlanner, job: Job, command: Command): Promise<Forecast> {
  const { summary, spans = [] } = (await command.plan(planner, job, command)) as Outcome<Summary>;
  const classes = summary.classes.map(({ name, before, after }) => ({ name, before, after }));
  return { classes, outputBytes: spanBytes(spans), stages: planner.stages };
}

function cleaningNote({ steps }: Settings): Message[] {
  const cleaners = steps.filter(({ method }) => methodNamed(method).effect === 'clean');
  return cleaners.map(
    ({ method }) =>
      message`CLEANING_GUESSED: How many rows ${method} removes is a guess: only running it can tell.`,
  );
}

function sizeNote({ steps }: Settings): Message[] {
  return steps.some((step) => methodOf(step).choosesSize)
    ? [
        message`SIZE_NOT_FORECAST: Only running the job can tell which size holds. These figures are for the smallest that it would choose, and a guided sample.`,
      ]
    : [];
}

// `shrink` follows the plan of `resample`, with `guided` at a size of its own choosing and with offsets.

import { guided } from '../methods/undersampling/guided.js';
import { pickOptions } from '../options/check.js';
import { defineCommand } from './command.js';
import { FORCE_OPTIONS, REPORT_OPTIONS } from './file-options.js';
import { INCREMENTAL_OPTIONS, incrementalSettings } from './incremental/options.js';
import { planIncrement } from './incremental/plan.js';
import { resample } from './resample/index.js';
import { showResampling } from './resample/show.js';
import { READING_OPTIONS } from './settings/settings.js';

const { quality, maxRows, group, strata, strataFloor, key, scores } = guided.options;
const { label, positive, where, ignore, only, seed, provenance, shuffle } = resample.options;

const { incremental, refit } = INCREMENTAL_OPTIONS;

const SIZE_OPTIONS = {
  quality: { ...quality, help: 'share of the average precision to keep' },
  maxRows,
};
const ROW_OPTIONS = { group, strata, strataFloor, key, scores, only, seed, provenance, shuffle };

export const shrink = defineCommand({
  name: 'shrink',
  about: 'keep the few rows from which boosted trees learn the same model',
  examples: ['shrink s3://logs/clicks/ --label clicked -o small.parquet'],
  arguments: ['input'],
  groups: {
    Options: {
      label: { type: label.type, help: 'the column of classes' },
      positive: { ...positive, help: 'the labels that make the rare class' },
      where,
      ...SIZE_OPTIONS,
      ignore: { ...ignore, help: 'columns that your model will not use' },
      incremental,
      ...REPORT_OPTIONS,
      ...FORCE_OPTIONS,
    },
    unlisted: { ...ROW_OPTIONS, refit, ...READING_OPTIONS },
  },
  moreHelp:
    "It also takes --refit, and resample's --columns, --weight-column, --group,\n--strata, --strata-floor, --key, --scores, --only, --provenance, --shuffle and\nits flags for reading and running, such as --seed, --dry-run and --cloud.",
  writes: ['output', 'report'],
  outputHelp: 'where to write, such as small.parquet',
  hasDryRun: true,
  settings: (checked) => ({
    ...resample.settings({
      ...checked,
      method: 'guided',
      ratio: 'auto',
      offsets: checked.group === undefined,
    }),
    given: pickOptions(checked, { ...SIZE_OPTIONS, ...ROW_OPTIONS }),
    ...incrementalSettings(checked),
  }),
  plan: (planner, job, command) =>
    job.settings.incremental ? planIncrement(planner, job) : resample.plan(planner, job, command),
  show: (summary) => showResampling('shrink', summary),
});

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
const { label, positive, where, columns, weightColumn, ignore, only, seed, provenance, shuffle } =
  resample.options;

const SIZE_OPTIONS = {
  quality: { ...quality, help: "the share of all rows' average precision to keep" },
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
      positive,
      where,
      columns,
      ...SIZE_OPTIONS,
      weightColumn,
      ignore: { ...ignore, help: 'columns that your model will not use' },
      ...INCREMENTAL_OPTIONS,
      ...REPORT_OPTIONS,
      ...FORCE_OPTIONS,
    },
    unlisted: { ...ROW_OPTIONS, ...READING_OPTIONS },
  },
  moreHelp:
    "It also takes resample's --group, --strata, --strata-floor, --key, --scores,\n--only, --provenance and --shuffle, and its flags for reading and running, such\nas --seed, --dry-run, --cloud and --json.",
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

import type { Options } from '../options/option.js';
import { onOff, pathTo } from '../options/types.js';

export const FORCE_OPTIONS = {
  force: { type: onOff, help: 'replace an existing output' },
} satisfies Options;

export const REPORT_OPTIONS = {
  report: { type: pathTo('file'), help: 'also write an HTML report' },
} satisfies Options;

export const MODEL_OPTIONS = {
  model: { type: pathTo('file'), help: 'also write the ensemble of eus-local, eus-extreme or rus' },
} satisfies Options;

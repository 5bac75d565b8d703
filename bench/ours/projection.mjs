// Prints what `--dry-run` would estimate for tables of HIGGS's shape that are too large to make here.
import { estimateCost } from '../../dist/lib/cloud/cost.js';
import { cloudSizing } from '../../dist/lib/cloud/deployment.js';
import { forecast } from '../../dist/lib/commands/forecast.js';
import { parseResampleOptions } from '../../dist/lib/options/settings.js';

const [bytes, method, concurrency] = JSON.parse(process.argv[2]);
const [FEATURES, ROW_BYTES, MINORITY_SHARE] = [28, 268, 0.01];
const rows = bytes / ROW_BYTES;
const classes = [1 - MINORITY_SHARE, MINORITY_SHARE].map((share, at) => ({
  name: String(at),
  count: Math.round(share * rows),
}));
const stack = { concurrency, memoryMb: 2048 };
const { settings, run } = parseResampleOptions({ method });
const { stages } = forecast(
  { classes, features: FEATURES, bytes },
  settings,
  cloudSizing(stack, bytes, run),
);
const [dearest] = stages.toSorted(
  (a, b) => estimateCost([b], stack).dollars - estimateCost([a], stack).dollars,
);
console.log(JSON.stringify({ ...estimateCost(stages, stack), dearest: dearest.name }));

// Prints what `--dry-run` would estimate for tables of HIGGS's shape that are too large to make here.
import { parseOptions } from '../../dist/lib/api/files.js';
import { cloudSizing } from '../../dist/lib/cloud/deployment.js';
import { estimateCost } from '../../dist/lib/cloud/estimate/cost.js';
import { commandNamed } from '../../dist/lib/commands/registry.js';
import { Workspace } from '../../dist/lib/runtime/workspace.js';

const [size, method, concurrency] = JSON.parse(process.argv[2]);
const FEATURES = 28;

// A hundred rows of about 268 bytes, one of them rare. The pretend file repeats them without end.
const rows = Array.from({ length: 100 }, (_, row) => {
  const cells = Array.from({ length: FEATURES }, (_, at) => Math.sin(row + 100 * at).toFixed(6));
  return `${cells},${row === 99 ? 1 : 0}\n`;
});
const period = Buffer.from(rows.join(''));
const file = { location: 'table.csv', size: size - (size % period.length), version: '1' };

function readFile({ start = 0, end }) {
  const offset = start % period.length;
  return Buffer.alloc(offset + Math.min(end, file.size) - start, period).subarray(offset);
}

const stack = { concurrency, memoryMb: 2048 };
const { settings, run } = parseOptions(commandNamed('resample'), { method });
const space = Workspace.inMemory({ blockSize: 2 ** 20 });
const { store } = space.scratch;
const readStored = store.get.bind(store);
store.get = async (segment) =>
  segment.location === file.location ? readFile(segment) : readStored(segment);
const request = {
  command: 'resample',
  input: { name: file.location, file },
  output: { location: 'output.csv', replace: true },
  settings,
  forecastSizings: [{ ...cloudSizing(stack, size, run), withReport: true }],
};
const [{ stages }] = (await space.run(request, size, {})).summary.forecasts;
const [costliest] = stages.toSorted(
  (a, b) => estimateCost([b], stack).dollars - estimateCost([a], stack).dollars,
);
console.log(JSON.stringify({ ...estimateCost(stages, stack), costliest: costliest.name }));

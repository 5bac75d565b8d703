// Prints what `shrink --dry-run` would estimate for a folder that holds one Parquet part many times.

import { readFileSync } from 'node:fs';
import { parseOptions } from '../../dist/lib/api/files.js';
import { cloudSizing } from '../../dist/lib/cloud/deployment.js';
import { estimateCost } from '../../dist/lib/cloud/estimate/cost.js';
import { commandNamed } from '../../dist/lib/commands/registry.js';
import { TASKS } from '../../dist/lib/runtime/tasks.js';
import { Workspace } from '../../dist/lib/runtime/workspace.js';

/** @type {[string, number, number]} */
const [path, copies, concurrency] = JSON.parse(process.argv[2]);
const bytes = readFileSync(path);
const part = { location: 'log/part.parquet', size: bytes.length };
const size = copies * part.size;

// The copies give the same results, so a task that differs only in its scratch keys runs once.
for (const task of TASKS.values()) {
  const { run } = task;
  /** @type {Map<string, Promise<unknown>>} */
  const results = new Map();
  task.run = (shared, item, context) => {
    const work = JSON.stringify([shared, item]).replace(/"[^"]*stages\/[^"]*"/g, '');
    if (!results.has(work)) results.set(work, run(shared, item, context));
    return results.get(work);
  };
}

const stack = { concurrency, memoryMb: 2048 };
const { settings, run } = parseOptions(commandNamed('shrink'), { label: 'label' });
const sizing = cloudSizing(stack, size, run);
const space = Workspace.inMemory({ blockSize: sizing.blockBytes, taskMemory: sizing.taskBytes });
await space.scratch.store.put(part.location, bytes);
const stored = await space.scratch.store.head(part.location);
const request = {
  command: 'shrink',
  input: {
    name: 'log',
    file: { location: 'log', size, version: '1' },
    parts: Array(copies).fill(stored),
  },
  output: { location: 'output.parquet', replace: true },
  settings,
  forecastSizings: [{ ...sizing, withReport: true, remote: true }],
};
const [{ stages }] = (await space.run(request, size, {})).summary.forecasts;
const [costliest] = stages.toSorted(
  (a, b) => estimateCost([b], stack).dollars - estimateCost([a], stack).dollars,
);
console.log(JSON.stringify({ ...estimateCost(stages, stack), costliest: costliest.name }));

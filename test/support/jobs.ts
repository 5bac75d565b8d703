import { parseOptions, prepareJob } from '../../lib/api/files.js';
import { commandNamed } from '../../lib/commands/registry.js';
import { localSizing, runLocally, Workspace } from '../../lib/runtime/workspace.js';

async function inMemory(command, content, options, name, output, isDry = false) {
  const { settings, run } = parseOptions(commandNamed(command), options);
  const space = Workspace.inMemory(run);
  const { store } = space.scratch;
  await store.put(`memory:/${name}`, Buffer.from(content));
  const file = await store.head(`memory:/${name}`);
  const { summary } = await space.run(
    {
      command,
      input: { name, file },
      output,
      settings,
      forecastSizings: isDry ? [localSizing(file.size, 1, run)] : undefined,
    },
    file.size,
    {},
  );
  return { store, summary, scratch: space.scratch };
}

/** Runs a whole job on the memory store: quick enough for property tests. */
export async function balance(
  content,
  options = {},
  { from = 'in.csv', to = from, command = 'resample' } = {},
) {
  const output = { location: `memory:/out/${to}`, replace: false };
  const { store, summary } = await inMemory(command, content, options, from, output);
  const bytes = Buffer.from(await store.get(output));
  return { bytes, text: bytes.toString(), summary };
}

export function shrunk(content, options = {}, names = {}) {
  return balance(content, options, { ...names, command: 'shrink' });
}

/** What a dry run expects of the same job as `balance`. */
export async function foresee(content, options = {}, { from = 'in.csv', to = from } = {}) {
  const output = { location: `memory:/out/${to}`, replace: false };
  const { store, summary } = await inMemory('resample', content, options, from, output, true);
  if (await store.head(output.location)) throw new Error('A dry run has written its output');
  return summary.forecasts[0];
}

export async function inspect(content, options = {}, name = 'in.csv') {
  return (await inMemory('inspect', content, options, name)).summary;
}

export async function inspectFile(input, options) {
  const { request, run } = await prepareJob(commandNamed('inspect'), { input }, options);
  return runLocally(request, run, {});
}

/** With the tree alone and no further sizes, unless the options say otherwise. */
export function compare(content, options) {
  return inMemory('evaluate', content, { classifier: 'tree', curve: false, ...options }, 'in.csv');
}

export function countsAfter(summary) {
  return Object.fromEntries(summary.classes.map(({ name, after }) => [name, after]));
}

export function typesOf(summary) {
  return Object.fromEntries(summary.columns.map(({ name, type }) => [name, type]));
}

export function flagsOf(options) {
  return Object.entries(options).flatMap(([name, value]) => [
    `--${name.replace(/[A-Z]/g, '-$&').toLowerCase()}`,
    ...(value === true ? [] : [String(value)]),
  ]);
}

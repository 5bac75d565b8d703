import { resolve } from 'node:path';
import { describe, expect, test } from 'vitest';
import { sandbox, start } from '../support/cli.js';
import { SimulatedAws } from '../support/simulated-aws.js';
import { newEntries, RELEASES, releasesWith } from './fixtures.js';
import {
  commandsOf,
  defaultOutputOf,
  endEventsOf,
  exportsOf,
  fieldsOf,
  JSON_COMMANDS,
  stackOf,
  templateOf,
} from './interface.mjs';

const CHECKOUT = resolve('.');

function lost(released, today) {
  expect(released.length).toBeGreaterThan(0);
  return released.filter((line) => !today.includes(line));
}

describe.each(RELEASES)('a program written against $commit', ({ path, bytes, json }) => {
  const released = json('interface.json');

  test.each([
    ['commands', commandsOf],
    ['exports', exportsOf],
    ['stack', stackOf],
  ])('finds its %s', async (part, list) => {
    expect(lost(released[part], await list(CHECKOUT))).toEqual([]);
  });

  test('upgrades its stack without touching the bucket or the dead letters', async () => {
    const holdingData = ({ Resources }) =>
      Object.entries(Resources).filter(([, { Type }]) => /S3::Bucket$|SQS::Queue$/.test(Type));
    const before = holdingData(json('template.json.gz'));
    expect([before.length, holdingData(await templateOf(CHECKOUT))]).toEqual([2, before]);
  });

  test.each(Object.keys(released.fields))('finds every field that %s printed', async (name) => {
    const files = name === 'shrink' ? ['clicks.csv.gz'] : ['input.csv', 'model.json'];
    const box = sandbox(Object.fromEntries(files.map((file) => [file, bytes(file)])));
    const { stdout } = await box.run(...JSON_COMMANDS[name].split(' '), '--json');
    expect(lost(released.fields[name], fieldsOf(JSON.parse(stdout)))).toEqual([]);
  });

  test('still compiles, with its types, error codes and construct props', async () => {
    const flags = '--ignoreConfig --noEmit --strict --skipLibCheck --module nodenext --types node';
    const tsc = ['node_modules/typescript/bin/tsc', ...flags.split(' '), path('types.ts')];
    expect(await start(process.execPath, tsc)).toMatchObject({ status: 0, stdout: '' });
  });
});

test.each(
  releasesWith('default-outputs.json').flatMap((release) =>
    newEntries(release, 'default-outputs.json').map((released) => ({ ...release, released })),
  ),
)(
  'a reader of $commit, $released.method to $released.output: finds no further column, and as many rows',
  async ({ path, released }) => {
    expect(await defaultOutputOf(CHECKOUT, path('input.csv'), released)).toEqual(released);
  },
);

test.each(releasesWith('end-events.json'))(
  'a rule written against $commit finds every field of the end event',
  async ({ bytes, json }) => {
    expect(await endEventsOf(SimulatedAws, bytes('input.csv'))).toMatchObject(
      json('end-events.json'),
    );
  },
);

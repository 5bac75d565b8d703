import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { extendedCopy } from '../support/extended-copy.js';

/** The worked example of the architecture page, so that the page cannot go stale. */
const [METHOD, LINE] = [
  ...readFileSync('docs/architecture.md', 'utf8').matchAll(/```ts\n(.*?)\n```/gs),
].map(([, code]) => code);

const INPUT = 'x,class\n1,a\n2,a\n3,b\n4,a\n5,a\n';
const [FIRST, LAST] = ['x,class\n1,a\n3,b\n', 'x,class\n3,b\n5,a\n'];
const PROGRAM = `
import type { ResampleOptions } from './lib/index.js';
export const good: ResampleOptions = { steps: [{ method: 'window', end: 'last' }], end: 'first' };
// @ts-expect-error
export const bad: ResampleOptions = { end: 'middle' };
`;

test('a method with a word-valued option takes one file and one line', async () => {
  const files = {
    'lib/methods/undersampling/window.ts': METHOD,
    'in.csv': INPUT,
    'program.ts': PROGRAM,
  };
  const copy = await extendedCopy(files, 'lib/methods/all.ts', LINE);
  const resampled = async (...flags) => {
    const { stderr } = await copy.run('resample', 'in.csv', '-o', 'out.csv', '--force', ...flags);
    return /^evenkeel:/m.test(stderr) ? stderr : String(copy.read('out.csv'));
  };

  expect(await resampled('--method', 'window')).toBe(FIRST);
  expect(await resampled('--method', 'window', '--end', 'last')).toBe(LAST);
  expect(await resampled('--method', 'window:end=last:ratio=0.5+window')).toBe(
    'x,class\n3,b\n4,a\n',
  );
  expect(await resampled('--method', 'window:end=middle')).toMatch(
    /--end must be one of first, last/,
  );
  expect(await resampled('--method', 'rus', '--end', 'last')).toMatch(/--end has no effect on rus/);
  expect((await copy.run('resample', '--help')).stdout).toMatch(
    /--end <name> +window: .*default:\s+first/s,
  );
  expect(
    (await copy.run('resample', 'in.csv', '-o', 'new.csv', '-m', 'window', '--dry-run')).stdout,
  ).toMatch(/a +4 +1\n.*select/s);

  expect(
    await copy.script(`
      const rows = [1, 2, 3, 4, 5].map((x) => ({ x, class: x === 3 }));
      const { data } = await evenkeel.resample(rows, { steps: [{ method: 'window', end: 'last' }] });
      const aws = new SimulatedAws();
      aws.upload('input/evenkeel.json', JSON.stringify({ method: 'window', end: 'last' }));
      await aws.drop('input/in.csv', ${JSON.stringify(INPUT)});
      console.log(JSON.stringify([data.map(({ x }) => x), aws.text('output/in.csv')]));
    `),
  ).toEqual([[3, 5], LAST]);
  expect(await copy.typeErrorsIn('program.ts')).toBe('');
});

test('a chain carries a switch, bare or with true or false', async () => {
  const method = METHOD.replace('{ oneOf }', '{ onOff }')
    .replace(/end: \{.*?\}/s, "fromEnd: { type: onOff, default: false, help: '' }")
    .replace("options.end === 'first'", '!options.fromEnd');
  const copy = await extendedCopy(
    { 'lib/methods/undersampling/window.ts': method, 'in.csv': INPUT },
    'lib/methods/all.ts',
    LINE,
  );
  const outputs = [];
  for (const flags of ['window:from-end', 'window:from-end=false', 'window --from-end']) {
    await copy.run('resample', 'in.csv', '-o', 'out.csv', '--force', '-m', ...flags.split(' '));
    outputs.push(String(copy.read('out.csv')));
  }
  expect(outputs).toEqual([LAST, FIRST, LAST]);
});

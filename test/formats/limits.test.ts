import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { LIMITS } from '../../lib/limits.js';
import { sequence } from '../../lib/math/sequences.js';
import { balance, inspect } from '../support/jobs.js';

const table = (rows, line) => `x,class\n${sequence(rows).map(line).join('\n')}\n`;

test.each([
  ['columns', () => `${sequence(20_001).join()}\n`.repeat(3), /20,000 columns/],
  ['columns, by a LIBSVM index', () => '1 1:1\n0 99999999999:1\n', /above 16,777,216/],
  [
    'the length of a row',
    () => `${table(50_000, (row) => `${row},${row % 2}`)}${'9'.repeat(17 * 2 ** 20)},1\n`,
    /line 50,002: .*16 MiB/,
  ],
  ['the length of a row, in gzip', () => gzipSync(Buffer.alloc(40 * 2 ** 20, 'a')), /16 MiB/],
  ['classes', () => table(3000, (row) => `1,c${row % 1001}`), /1,000 different values/],
])('past the limit on %s, the refusal names it', async (_, make, message) => {
  await expect(balance(make())).rejects.toMatchObject({
    code: 'LIMIT_EXCEEDED',
    message: expect.stringMatching(message),
  });
});

test.each([
  [
    'categories',
    50,
    () => table(600, (row) => `w${row % 60},${row % 2}`),
    /more than 50 categories/,
  ],
  [
    'unpackedBytes',
    1000,
    () => gzipSync(table(600, (row) => `${row},${row % 2}`)),
    /unpacks to more than 1 kB/,
  ],
])(
  'the limit on %s holds too, when it is lowered to a size that a test can make',
  async (name, limit, make, message) => {
    const real = LIMITS[name];
    onTestFinished(() => Object.assign(LIMITS, { [name]: real }));
    LIMITS[name] = limit;
    await expect(balance(make())).rejects.toMatchObject({
      code: 'LIMIT_EXCEEDED',
      message: expect.stringMatching(message),
    });
  },
);

test.each([
  ['\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1\0\0\0\0', /\.xlsx/],
  ['\x89PNG\r\n\x1a\n\0\0\0\rIHDR', /neither text nor/],
])('the foreign file %j gets advice', async (content, message) => {
  await expect(inspect(Buffer.from(content, 'latin1'))).rejects.toMatchObject({
    code: 'UNSUPPORTED_FORMAT',
    message: expect.stringMatching(message),
  });
});

test('a million blank lines, or spaces in a cell, are read like any other text', async () => {
  const rows = table(20, (row) => `${row},${row % 2}`);
  for (const text of [
    rows.replace('\n', '\n'.repeat(2 ** 20)),
    rows.replace('x', `x${' '.repeat(2 ** 19)}y`),
  ])
    expect((await inspect(text)).classes.map(({ count }) => count)).toEqual([10, 10]);
});

import { expect, test, vi } from 'vitest';
import { cos, exp, log, log2 } from '../../lib/kernels/math-kernel.js';
import { balance } from '../support/jobs.js';
import { mixedCsv } from '../support/tables.js';

const portable = { log, log2, exp, cos };
const FUNCTIONS = Object.keys(portable);

test.each(FUNCTIONS)("%s agrees with Node's but for the last digit", (name) => {
  for (const value of [1e-300, 0.3, 1, 2, 7.5, 600])
    expect(Math.abs(portable[name](value) - Math[name](value))).toBeLessThanOrEqual(
      4e-16 * Math.abs(Math[name](value)),
    );
});

test.each([
  { method: 'ros', shrinkage: 1 },
  { method: 'guided', offsets: true },
  { method: 'rus', offsets: true },
  { method: 'svm-smote' },
  { method: 'kmeans-smote', clusterShare: 0.01 },
  { method: 'hardness' },
])("%j gives the same bytes where Node's own functions err", async (options) => {
  const csv = mixedCsv({ a: 300, b: 40 });
  const { text } = await balance(csv, options);
  const spies = FUNCTIONS.map((name) =>
    vi
      .spyOn(Math, name)
      .mockImplementation(
        (value) => portable[name](value) * (Number.isInteger(portable[name](value)) ? 1 : 1.01),
      ),
  );
  const other = await balance(csv, options).finally(() => {
    for (const spy of spies) spy.mockRestore();
  });
  expect(other.text).toBe(text);
});

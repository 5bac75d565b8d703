import { describe, expect, test } from 'vitest';
import { balance, countsAfter } from '../../support/jobs.js';
import { randomSource } from '../../support/tables.js';

const random = randomSource(1);
const near = (value) => value + random.below(1000) / 1000;
const rows = (label, count, place) =>
  Array.from({ length: count }, (_, at) => `${near(place(at))},${near(place(at))},${label}\n`).join(
    '',
  );
const table = (...classes) => `x,y,label\n${classes.join('')}`;

const APART = table(
  rows('common', 120, () => 0),
  rows('mixed', 50, () => 0.3),
  rows('stuck', 20, () => 100),
);
/** Each row of `stuck` lies alone among common ones. */
const SCATTERED = table(
  rows('common', 240, (at) => 10 * (at % 8)),
  rows('mixed', 50, () => 200),
  rows('stuck', 8, (at) => 10 * at),
);

describe.each([
  [{ method: 'borderline-smote' }, APART, 120, 20, 'has no borderline rows'],
  [{ method: 'borderline-smote', kind: 2 }, APART, 120, 20, 'has no borderline rows'],
  [{ method: 'adasyn' }, APART, 120, 20, 'has no hard rows'],
  [{ method: 'svm-smote' }, SCATTERED, 240, 8, 'has no support vector'],
  [{ method: 'kmeans-smote', clusterShare: 0.5 }, SCATTERED, 240, 8, 'has no cluster'],
])('%j', (options, input, common, stuck, lack) => {
  test('leaves a class without parents as it is, says so, and raises the others', async () => {
    const { summary, text } = await balance(input, options);
    expect(countsAfter(summary)).toEqual({ common, mixed: common, stuck });
    expect(text.match(/,stuck$/gm)).toHaveLength(stuck);
    expect(summary.warnings.filter((warning) => warning.includes(lack))).toEqual([
      expect.stringMatching(/^Class "stuck" .* It is left as it is\. .*--/),
    ]);
  });

  test('stops where no class can be raised', async () => {
    await expect(balance(input, { ...options, target: { stuck: 40 } })).rejects.toMatchObject({
      code: 'NOTHING_TO_WORK_ON',
      message: expect.stringContaining(`Class "stuck" ${lack}`),
    });
  });
});

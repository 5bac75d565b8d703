import { expect, test } from 'vitest';
import { sequence } from '../../lib/math/sequences.js';
import { DistinctCounter, estimateDistinct, sketchOf } from '../../lib/table/distinct.js';
import { randomSource } from '../support/tables.js';

test('distinct counts are exact when small, close when large, and the same however merged', () => {
  const random = randomSource(5);
  const hashes = Float64Array.from(
    sequence(100_000),
    () => random.below(2 ** 26) * 2 ** 26 + random.below(2 ** 26),
  );
  expect(estimateDistinct(sketchOf(hashes.map((_, at) => hashes[at % 2000])))).toBe(2000);
  const whole = estimateDistinct(sketchOf(hashes));
  expect(Math.abs(whole / 100_000 - 1)).toBeLessThan(0.08);
  const merged = new DistinctCounter();
  for (let from = 0; from < hashes.length; from += 700)
    merged.merge(sketchOf(hashes.subarray(from, from + 900)));
  expect(estimateDistinct(merged.sketch)).toBe(whole);
});

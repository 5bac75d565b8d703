import { expect, test } from 'vitest';
import { sequence } from '../../lib/math/sequences.js';
import { findDuplicates } from '../../lib/neighbors/duplicates.js';
import { sandbox } from '../support/cli.js';
import { balance } from '../support/jobs.js';
import { randomSource } from '../support/tables.js';

// On a coarse grid, equal distances and equal rows fall on both sides of every shard's edge.
const random = randomSource(3);
const rows = sequence(50_000).map(() => [random.below(40), random.below(40), random.below(25)]);
const INPUT = `x,y,z,class\n${rows.map((row) => `${row},${row[0] < 4 && random.unit() < 0.3 ? 'b' : 'a'}\n`).join('')}`;

test.each(['adasyn', 'ncr', 'nearmiss:version=3'])(
  '%s gives the same bytes when workers share out the references',
  async (method) => {
    const box = sandbox({ 'in.csv': INPUT });
    const flags = ['-m', method, '--workers', '3', '--json'];
    const { stdout } = await box.run('resample', 'in.csv', '-o', 'out.csv', ...flags);
    const alone = await balance(INPUT, { method });
    const joins = ({ stages }) => stages.some(({ name }) => name === 'join');
    expect([joins(JSON.parse(stdout)), joins(alone.summary)]).toEqual([true, false]);
    expect(alone.text).not.toBe(INPUT);
    expect(String(box.read('out.csv'))).toBe(alone.text);
  },
);

test('a large set is searched for duplicates only where a sample shows some', () => {
  const distinct = Float64Array.from(sequence(20_000));
  expect(findDuplicates(distinct, 1)).toBeUndefined();
  const firsts = sequence(20_000).map((row) => row % 5000);
  expect([...findDuplicates(Float64Array.from(firsts), 1)]).toEqual(firsts);
});

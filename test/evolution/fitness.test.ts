import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Binner } from '../../lib/classifiers/binner.js';
import { fitBins } from '../../lib/classifiers/binning.js';
import { rowsInWindow } from '../../lib/evolution/bit-planes.js';
import { LocalFitness } from '../../lib/evolution/local-eus.js';
import { TreeFitness } from '../../lib/evolution/tree-fitness.js';
import { emptyBits, setBit } from '../../lib/math/bits.js';
import { RandomStream } from '../../lib/math/random.js';
import { sequence } from '../../lib/math/sequences.js';
import { DistanceTable } from '../../lib/neighbors/distance-table.js';
import { plainDistance, plainNearest } from '../support/brute-force.js';
import { randomSource, tally } from '../support/tables.js';

const CATEGORICAL = [false, false, true];

function mixedRows(count, random, coarse) {
  const number = () => (coarse ? random.below(3) / 2 : random.unit());
  return sequence(count).map(() =>
    [number(), number(), random.below(3)].map((cell) => (random.unit() < 0.05 ? Number.NaN : cell)),
  );
}

test('the distance kernel equals the plain distance to the bit', () => {
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 70 }), fc.nat(), (count, seed) => {
      const rows = mixedRows(count + 1, randomSource(seed), false);
      const table = new DistanceTable(Float64Array.from(rows.slice(1).flat()), CATEGORICAL);
      expect([...table.from(Float64Array.from(rows[0]), 0)]).toEqual(
        rows.slice(1).map((row) => plainDistance(rows[0], row, CATEGORICAL)),
      );
    }),
  );
});

test('the fast local fitness equals leave-one-out 1-NN by brute force', () => {
  const cases = fc.record({
    seed: fc.nat(),
    rare: fc.integer({ min: 1, max: 40 }),
    common: fc.integer({ min: 1, max: 260 }),
    density: fc.constantFrom(0, 0.01, 0.1, 0.6),
    coarse: fc.boolean(),
    bothClasses: fc.boolean(),
  });
  fc.assert(
    fc.property(cases, ({ seed, rare, common, density, coarse, bothClasses }) => {
      const random = randomSource(seed);
      const rows = mixedRows(rare + common, random, coarse);
      const isRare = new RandomStream(seed).shuffle(rows.map((_, at) => at < rare));
      const [minority, majority] = [true, false].map((side) =>
        Int32Array.from(sequence(rows.length).filter((at) => isRare[at] === side)),
      );
      const selected = rows.map((_, at) => (isRare[at] && !bothClasses) || random.unit() < density);
      const genes = emptyBits(bothClasses ? rows.length : common);
      for (const [bit, row] of (bothClasses ? sequence(rows.length) : majority).entries())
        setBit(genes, bit, selected[row]);

      const kept = sequence(rows.length).filter((at) => selected[at]);
      const right = (row) =>
        isRare[
          kept[
            plainNearest(
              rows[row],
              kept.map((at) => rows[at]),
              CATEGORICAL,
              1,
              kept.indexOf(row),
            )[0]?.rank
          ]
        ] === isRare[row];
      const gmean = Math.sqrt(
        (minority.filter(right).length / rare) * (majority.filter(right).length / common),
      );
      const [keptRare, keptCommon] = [minority, majority].map(
        (own) => own.filter((row) => selected[row]).length,
      );
      const plain = gmean - 0.2 * (keptCommon === 0 ? 1 : Math.abs(1 - keptRare / keptCommon));

      const values = Float64Array.from(rows.flat());
      const fitness = new LocalFitness(
        { values, categorical: CATEGORICAL, minority, majority },
        { majorityRows: rare, bothClasses },
        new RandomStream(0),
      );
      expect(fitness.of(genes)).toBeCloseTo(plain, 12);
    }),
    { numRuns: 200 },
  );
});

test('bitmap scoring equals the tree applied row by row, in any window', () => {
  const isSecond = (tree, row, node = 0) => {
    const [feature, bin, equality, right] = tree.slice(4 * node);
    if (feature < 0) return feature === -2;
    return isSecond(
      tree,
      row,
      (equality ? row[feature] === bin : row[feature] <= bin) ? node + 1 : right,
    );
  };
  const cases = fc.record({
    seed: fc.nat(),
    common: fc.integer({ min: 60, max: 2500 }),
    width: fc.integer({ min: 1, max: 19 }),
    step: fc.integer({ min: 1, max: 3 }),
  });
  fc.assert(
    fc.property(cases, ({ seed, common, width, step }) => {
      const random = randomSource(seed);
      const rowsOf = (count, lowest) =>
        sequence(count).map(() => sequence(width).map(() => lowest + random.below(32 - lowest)));
      const [majority, minority] = [rowsOf(common, 0), rowsOf(60, 6)];
      const fitness = new TreeFitness(
        sequence(width).map((at) => at % 3 === 1),
        common,
        5 + (seed % 4),
      );
      fitness.setMajority(Uint8Array.from(majority.flat()), 0);
      fitness.setMinority(Uint8Array.from(minority.flat()));
      for (const first of sequence(step)) {
        const { tree, minorityHits } = fitness.learn(
          Uint32Array.from(new RandomStream(seed, first).shuffle(sequence(common)).slice(0, 60)),
        );
        const window = majority.filter((_, at) => Math.floor(at / 512) % step === first);
        expect(tree.length).toBeGreaterThan(4);
        expect([
          minorityHits,
          fitness.falseAlarms(tree, { first, step }),
          rowsInWindow(common, { first, step }),
        ]).toEqual([
          minority.filter((row) => isSecond(tree, row)).length,
          window.filter((row) => isSecond(tree, row)).length,
          window.length,
        ]);
      }
    }),
    { numRuns: 50 },
  );
});

test('bins are even, a very common value takes just one, and missing cells have their own', () => {
  const rows = sequence(3200).map((at) => [
    at,
    at < 3000 ? 0 : at,
    at % 5 ? at % 3 : Number.NaN,
    at % 40,
  ]);
  const values = Float64Array.from(rows.flat());
  const binned = new Binner(fitBins(values, [false, false, false, true], 32)).apply(values);
  const sizes = (axis) => Object.values(tally(rows.map((_, at) => binned[4 * at + axis])));
  expect(new Set(sizes(0))).toEqual(new Set([100]));
  expect([sizes(1)[0], sizes(1).length]).toEqual([3000, 32]);
  expect([sizes(2)[0], sizes(2).length]).toEqual([640, 4]);
  expect([sizes(3)[0], sizes(3).length]).toEqual([720, 32]);
});

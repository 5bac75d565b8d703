import fc from 'fast-check';
import { expect, test } from 'vitest';
import { binaryCoding } from '../../lib/evolution/binary-coding.js';
import { Chc } from '../../lib/evolution/chc.js';
import { exchange, sparseCoding } from '../../lib/evolution/sparse-coding.js';
import { countBits, hasBit } from '../../lib/math/bits.js';
import { RandomStream } from '../../lib/math/random.js';
import { sequence } from '../../lib/math/sequences.js';
import { sum } from '../../lib/math/statistics.js';

test("the global paper's worked crossover", () => {
  const [x, y] = [Uint32Array.of(4, 6, 8, 9), Uint32Array.of(4, 5, 7, 9)];
  expect(sparseCoding(10, 4).hamming(x, y)).toBe(4);
  // X keeps 6 and gives up 8; Y keeps 5 and gives up 7.
  expect(
    exchange(x, y, Uint8Array.of(0, 1), Uint8Array.of(0, 1)).map((child) => [...child]),
  ).toEqual([
    [4, 6, 7, 9],
    [4, 5, 8, 9],
  ]);
});

test('sparse chromosomes stay sorted sets of one size, and crossover swaps half of the difference', () => {
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 60 }), fc.nat(200), fc.nat(), (size, spare, seed) => {
      const coding = sparseCoding(size + spare, size);
      const stream = new RandomStream(seed);
      const [a, b] = [coding.random(stream), coding.random(stream)];
      const children = coding.cross(a, b, stream);
      for (const genes of [a, ...children, coding.diverge(a, stream)]) {
        expect([...genes]).toEqual(
          [...new Set(genes)].filter((row) => row < size + spare).sort((p, q) => p - q),
        );
        expect(genes).toHaveLength(size);
      }
      expect([...children[0], ...children[1]].sort()).toEqual([...a, ...b].sort());
      expect(coding.hamming(a, children[0])).toBe(2 * Math.floor(coding.hamming(a, b) / 4));
    }),
  );
});

test('HUX and restarts thin a binary chromosome at the documented rates', () => {
  const length = 40_001;
  const coding = binaryCoding(length);
  const stream = new RandomStream(1);
  const [a, b] = [coding.random(stream), coding.random(stream)];
  const [child] = coding.cross(a, b, stream);
  const shareOn = (genes, inA, inB) => {
    const places = sequence(length).filter((at) => hasBit(a, at) === inA && hasBit(b, at) === inB);
    return places.filter((at) => hasBit(genes, at)).length / places.length;
  };
  expect([shareOn(child, true, true), shareOn(child, false, false)]).toEqual([1, 0]);
  expect(Math.abs(shareOn(child, true, false) - 0.5)).toBeLessThan(0.02);
  expect(Math.abs(shareOn(child, false, true) - 0.125)).toBeLessThan(0.02);
  expect(
    Math.abs(countBits(coding.diverge(a, stream)) / length - (0.65 * 0.5 + 0.35 * 0.25)),
  ).toBeLessThan(0.02);
});

const SETTINGS = { population: 20, evaluations: 3001, windowed: false, seed: [1] };

function run(chc, fitness, generations = Infinity) {
  let scored = 0;
  while (!chc.finished && chc.generation < generations) {
    const proposed = chc.propose();
    scored += proposed.length;
    chc.accept(proposed.map(fitness));
  }
  return scored;
}

test('CHC climbs, never loses its best, restarts, and spends exactly its budget', () => {
  const chc = new Chc(sparseCoding(100, 8), SETTINGS);
  expect(run(chc, (genes) => -sum(genes))).toBe(3001);
  const { history, restarts, members } = chc.state;
  expect(history.fitness).toEqual(history.fitness.toSorted((a, b) => a - b));
  expect(restarts).toBeGreaterThan(0);
  expect([...members[0]]).toEqual(sequence(8));
});

test('a run resumed from its state ends as an unbroken one does', () => {
  const fitness = (genes) => Math.sin(sum(genes));
  const [whole, first] = [
    new Chc(sparseCoding(500, 30), SETTINGS),
    new Chc(sparseCoding(500, 30), SETTINGS),
  ];
  run(whole, fitness);
  run(first, fitness, 37);
  const second = new Chc(sparseCoding(500, 30), SETTINGS, [], structuredClone(first.state));
  run(second, fitness);
  expect(second.state).toEqual(whole.state);
});

test('with windows, survivors are scored again', () => {
  const chc = new Chc(sparseCoding(500, 30), { ...SETTINGS, windowed: true });
  run(chc, () => 1, 1);
  run(chc, () => 0.5, 2);
  expect(chc.state.history.fitness).toEqual([1, 0.5]);
});

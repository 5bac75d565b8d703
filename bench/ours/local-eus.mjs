// Seconds for each evaluation of a whole local run on all rows, with its set-up and breeding counted in.
import { readFileSync } from 'node:fs';
import { binaryCoding } from '../../dist/lib/evolution/binary-coding.js';
import { Chc } from '../../dist/lib/evolution/chc.js';
import { LocalFitness } from '../../dist/lib/evolution/local-eus.js';
import { RandomStream } from '../../dist/lib/math/random.js';

const [path, width, rare] = [process.argv[2], ...process.argv.slice(3).map(Number)];
const values = new Float64Array(new Uint8Array(readFileSync(path)).buffer);
const rows = new Int32Array(values.length / width).map((_, row) => row);
const evaluations = 10_000;

const started = performance.now();
const partition = {
  values,
  categorical: new Array(width).fill(false),
  minority: rows.slice(0, rare),
  majority: rows.slice(rare),
};
const fitness = new LocalFitness(
  partition,
  { majorityRows: rare, bothClasses: false },
  new RandomStream(0),
);
const chc = new Chc(binaryCoding(fitness.length), {
  population: 50,
  evaluations,
  windowed: false,
  seed: [0],
});
while (!chc.finished) chc.accept(chc.propose().map((genes) => fitness.of(genes)));
console.log((performance.now() - started) / 1000 / evaluations);

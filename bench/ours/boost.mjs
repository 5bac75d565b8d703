// Trains and scores `boost` on arrays that the suite has saved, and prints the times.
import { readFileSync, writeFileSync } from 'node:fs';
import { Binner } from '../../dist/lib/classifiers/binner.js';
import { fitBins } from '../../dist/lib/classifiers/binning.js';
import {
  boostBins,
  DEFAULT_BOOSTING,
  learnBoosted,
} from '../../dist/lib/classifiers/boost/learn.js';
import { BoostedScorer } from '../../dist/lib/classifiers/boost/score.js';

const BIN_SAMPLE_ROWS = 40_000;
const [folder, mask] = process.argv.slice(2);
const categorical = [...mask].map((flag) => flag === '1');
const load = (name, Type) => new Type(new Uint8Array(readFileSync(`${folder}/${name}`)).buffer);
const [values, labels] = [load('train', Float64Array), load('labels', Uint16Array)];

const started = performance.now();
const bins = fitBins(
  values.subarray(0, BIN_SAMPLE_ROWS * mask.length),
  categorical,
  boostBins(mask.length),
);
const model = learnBoosted(
  { matrix: new Binner(bins).apply(values), bins, labels, classes: 2 },
  DEFAULT_BOOSTING,
);
const trained = performance.now();
const probabilities = new BoostedScorer(model, mask.length).probabilities(
  new Binner(bins).apply(load('test', Float64Array)),
);
const scored = performance.now();
writeFileSync(`${folder}/probabilities`, probabilities);
console.log(
  JSON.stringify({ train: (trained - started) / 1000, score: (scored - trained) / 1000 }),
);

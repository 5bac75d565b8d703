import { readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { expect, test } from 'vitest';
import { CLI, sandbox, start } from '../support/cli.js';
import { judge } from '../support/real-data.js';
import { csvOf, logisticRows, tally } from '../support/tables.js';

const blocksOf = (page, language) =>
  Array.from(
    readFileSync(page, 'utf8').matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, 'gms')),
    ([, text]) => text,
  );

function clone() {
  // OpenMP's waiting threads would spin on the cores that other tests need.
  const box = sandbox(
    {
      'examples/payments.csv': readFileSync('examples/payments.csv'),
      'examples/clicks.mjs': readFileSync('examples/clicks.mjs'),
      'examples/visits.mjs': readFileSync('examples/visits.mjs'),
      'examples/orders.mjs': readFileSync('examples/orders.mjs'),
      'node_modules/.keep': '',
    },
    { OMP_NUM_THREADS: '1', PYTHONPATH: resolve('python/src') },
  );
  symlinkSync(resolve('.'), box.path('node_modules/evenkeel'));
  const shell = (line) =>
    start(
      'sh',
      ['-ec', `evenkeel() { "${process.execPath}" "${CLI}" "$@"; }\n${line}`],
      box.options,
    );
  /** The last line that a script prints, as JSON. */
  const python = async (script) => {
    const { status, stdout, stderr } = await start(
      resolve('.venv/peers/bin/python'),
      ['-c', script],
      box.options,
    );
    expect(status, stderr).toBe(0);
    return JSON.parse(stdout.trimEnd().split('\n').at(-1));
  };
  return { ...box, shell, python };
}

test("the README's commands print what it shows, and its Python trains on their output", async () => {
  const box = clone();
  const examples = blocksOf('README.md', 'console');
  for (const example of examples) {
    const lines = example.trimEnd().split('\n');
    const commands = lines.filter((line) => line.startsWith('$ ')).map((line) => line.slice(2));
    const shown = lines.slice(commands.length);
    const { stdout, stderr } = await box.shell(commands.join('\n'));
    // An ellipsis stands for what is left out.
    const pattern = shown
      .join('\n')
      .replace(/[.*+?^${}()|[\]\\]/g, '\\$&')
      .replace(/\n?…\n?/g, '.*');
    expect(stdout, stderr).toMatch(new RegExp(`^${pattern}\\n?$`, 's'));
  }
  expect(examples).toHaveLength(3);
  const [training] = blocksOf('README.md', 'python');
  expect(training.trimEnd().split('\n')).toHaveLength(4);
  const rate = await box.python(`${training}
import pandas as pd
new = pd.read_csv("clicks.csv", dtype={"site": "category"})
print(lightgbm.Booster(model_file="model.txt").predict(new[train.X.columns]).mean() / new["clicked"].mean())`);
  expect(Math.abs(rate - 1)).toBeLessThan(0.05);
});

test('the tutorial meets its leak, and serves a model with the true rate', async () => {
  const box = clone();
  const { status, stderr } = await box.shell(blocksOf('docs/tutorial.md', 'sh').slice(1).join(''));
  expect([status, stderr.match(/"dispute_fee"/g)?.length], stderr).toEqual([0, 1]);
  const [rate, share] = await box.python(`${blocksOf('docs/tutorial.md', 'python').join('')}
print([float(probability.mean() / (orders["status"] == "chargeback").mean()), len(flagged) / len(orders)])`);
  expect(Math.abs(rate - 1)).toBeLessThan(0.15);
  expect(Math.abs(share - 0.01)).toBeLessThan(0.003);
});

test('the page on training gives the true rate, score and share of alerts', async () => {
  const box = clone();
  // The model has learned from the first log's rare rows, so a second one must judge it.
  const commands = `${blocksOf('docs/training.md', 'sh').join('')}node examples/clicks.mjs 1 > clicks.csv`;
  expect(await box.shell(commands)).toMatchObject({ status: 0 });
  const ratios = await box.python(`${blocksOf('docs/training.md', 'python').join('')}
from sklearn.metrics import average_precision_score
truth = pd.read_csv("clicks.csv")["clicked"]
ratios = [probability.mean() / truth.mean(), precision / average_precision_score(truth, probability), (probability > alert).mean() / 0.01]
print([float(ratio) for ratio in ratios])`);
  for (const ratio of ratios) expect(Math.abs(ratio - 1)).toBeLessThan(0.1);
});

test('the page on incremental jobs ends in a table that others read, and in a model', async () => {
  const box = clone();
  const { status, stderr } = await box.shell(blocksOf('docs/incremental.md', 'sh').join(''));
  expect(status, stderr).toBe(0);
  const [counts, days, rate] =
    await box.python(`${blocksOf('docs/incremental.md', 'python').join('')}
import duckdb, json, polars as pl, pyarrow.parquet as pq
tables = [evenkeel.load("train").rows, pq.read_table("train"), duckdb.sql("from read_parquet('train/')"), pl.read_parquet("train/**/*.parquet", hive_partitioning=True)]
log = pl.read_csv("log/*/*.csv").filter(pl.col("status") != "pending").to_pandas()
rate = model.predict_proba(log[list(train.X)].astype(train.X.dtypes))[:, 1].mean() / (log["status"] == "chargeback").mean()
print(json.dumps([[table.shape for table in tables], sorted({*train.rows["day"], *valid.rows["day"]}), rate]))`);
  expect(new Set(counts.map(String)).size).toBe(1);
  expect([days.length, days[0]]).toEqual([8, '2026-09-04']);
  expect(Math.abs(rate - 1)).toBeLessThan(0.1);
});

test('each recipe for a shrunk table stops early, and on new rows predicts the true rate and ranks well', async () => {
  const box = clone();
  const { status, stderr } = await box.shell(
    `${blocksOf('docs/offsets.md', 'sh').join('')}node examples/clicks.mjs 1 > clicks.csv`,
  );
  expect(status, stderr).toBe(0);
  const [shared, ...recipes] = blocksOf('docs/offsets.md', 'python').filter(
    (block) => !block.includes('pyspark'),
  );
  const trees = [
    'model.best_iteration',
    'model.best_iteration',
    'model.tree_count_',
    'None',
    'model.n_iter_',
  ];
  expect(recipes).toHaveLength(trees.length);
  const judged = (recipe, at) => `${recipe}
results.append([probability.mean() / truth.mean(), average_precision_score(truth, probability), ${trees[at]}])
`;
  const results = await box.python(`${shared}
from sklearn.metrics import average_precision_score
truth, results = pd.read_csv("clicks.csv")["clicked"], []
${recipes.map(judged).join('')}
print(json.dumps(results))`);
  // The GLM has the form that made the rows, so no model does better.
  const [, best] = results[trees.indexOf('None')];
  for (const [rate, precision] of results) {
    expect(Math.abs(rate - 1)).toBeLessThan(0.08);
    expect(precision / best).toBeGreaterThan(0.93);
  }
  for (const [, , rounds] of results.toSpliced(trees.indexOf('None'), 1))
    expect([rounds > 10, rounds < 900]).toEqual([true, true]);
});

test.each([
  ['a rare class that sorts last', { rare: [-4, 1, -1] }],
  ['a rare class that sorts first', { bad: [-4, 1, -1] }],
  ['three classes', { a: [-4, 1, 0], z: [-3, 0, -1] }],
])("LightGBM reads a LIBSVM file's starting scores by itself, with %s", async (_, coefficients) => {
  const box = clone();
  const rows = logisticRows(30_000, coefficients);
  writeFileSync(box.path('in.csv'), csvOf(rows));
  const { stdout } = await box.shell(
    'evenkeel resample in.csv -m guided --offsets --json -o small.libsvm',
  );
  const { baseLogit } = JSON.parse(stdout);
  const counts = Object.entries(tally(rows.map((row) => row.class))).sort();
  const bases = counts.length > 2 ? counts.map(([name]) => baseLogit[name]) : baseLogit;
  const objective =
    counts.length > 2 ? { objective: 'multiclass', num_class: 3 } : { objective: 'binary' };
  const shares = await box.python(`
import lightgbm, numpy as np, pandas as pd
from scipy.special import softmax
model = lightgbm.train({**${JSON.stringify(objective)}, "num_leaves": 8, "verbose": -1}, lightgbm.Dataset("small.libsvm"))
X = pd.read_csv("in.csv").assign(unused=0)[["unused", "x0", "x1"]].to_numpy()
logits = model.predict(X, raw_score=True) + np.array(${JSON.stringify(bases)})
if logits.ndim == 1:
    logits = np.column_stack([0 * logits, logits])
print(softmax(logits, axis=1).mean(axis=0).tolist())`);
  for (const [at, [, count]] of counts.entries())
    expect(Math.abs((shares[at] * rows.length) / count - 1)).toBeLessThan(0.1);
});

test.each(['methods', 'evaluate', 'reading', 'sampling', 'shrinking'])(
  'the commands of docs/%s.md run',
  async (page) => {
    const blocks = blocksOf(`docs/${page}.md`, 'sh');
    expect([blocks.length > 0, await clone().shell(blocks.join(''))]).toMatchObject([
      true,
      { status: 0 },
    ]);
  },
);

test("the library's example runs", async () => {
  const box = clone();
  writeFileSync(
    box.path('example.mjs'),
    `${blocksOf('docs/reference.md', 'ts')[0]}console.log(data.length);`,
  );
  expect(await start(process.execPath, ['example.mjs'], box.options)).toMatchObject({
    stdout: '8\n',
  });
});

test('every sampler of imbalanced-learn has its row', () => {
  const page = readFileSync('docs/imbalanced-learn.md', 'utf8');
  const firstCells = page.match(/^\|[^|]+/gm).join();
  const samplers = judge('sampler_names', null);
  expect(samplers).toEqual(expect.arrayContaining(['SMOTE', 'TomekLinks', 'SMOTEENN']));
  expect(samplers.filter((name) => !firstCells.includes(`\`${name}\``))).toEqual([]);
});

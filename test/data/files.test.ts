import { expect, test } from 'vitest';
import { sandbox } from '../support/cli.js';
import { judge, realFile } from '../support/real-data.js';

async function summaryOf(box, ...args) {
  const { status, stdout, stderr } = await box.run(...args, '--json');
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

async function balanceAndReadBack(name, rows, classes, largest, smallest, flags = []) {
  const box = sandbox();
  const summary = await summaryOf(box, 'resample', realFile(name), '-o', 'out.dat', ...flags);
  const before = summary.classes.map((entry) => entry.before);
  expect([summary.rows, before.length, before[0], before.at(-1)]).toEqual([
    rows,
    classes,
    largest,
    smallest,
  ]);
  const back = await summaryOf(box, 'inspect', 'out.dat', ...flags);
  expect([back.format, back.classes.map(({ count }) => count)]).toEqual([
    summary.format,
    before.map(() => largest),
  ]);
}

// The file, its rows, its classes, its largest and smallest class, and any option that it needs.
test.each([
  ['keel/page-blocks0/page-blocks0.dat', 5472, 2, 4913, 559],
  ['keel/segment0/segment0.dat', 2308, 2, 1979, 329],
  ['keel/shuttle-c0-vs-c4/shuttle-c0-vs-c4.dat', 1829, 2, 1706, 123],
  ['keel/yeast5/yeast5.dat', 1484, 2, 1440, 44],
  ['large/cover.csv.gz', 286_048, 2, 283_301, 2747],
  ['large/shuttle.trn', 43_500, 7, 34_108, 6],
  ['messy/Telco-Customer-Churn.csv', 7043, 2, 5174, 1869],
  ['messy/adult-train.csv', 32_561, 2, 24_720, 7841],
  ['messy/bank-full.csv', 45_211, 2, 39_922, 5289],
  ['messy/mammography.csv', 11_183, 2, 10_923, 260],
  ['messy/poker-hand-training-true.data', 25_010, 10, 12_493, 5],
  ['formats/hypothyroid.arff', 3772, 4, 3481, 2],
  ['formats/sf-airbnb.spark.parquet', 7146, 2, 4215, 2931, ['--label', 'host_is_superhost']],
  ['formats/spark-ml-vector-dir', 5, 2, 3, 2],
])('%s is read, balanced and read back', balanceAndReadBack);

test.each([
  ['large/kddcup.data_10_percent.gz', 494_021, 23, 280_790, 2],
  ['large/covertype-nominal-4vsrest.arff.gz', 581_012, 2, 578_265, 2747],
  ['formats/w8a.libsvm', 49_749, 2, 48_270, 1479],
  ['formats/census-kdd-half.pandas.parquet', 149_642, 2, 140_293, 9349],
])('%s is read, balanced and read back', { tags: ['heavy'] }, balanceAndReadBack);

const FAITHFUL = { schema: true, metadata: true, dtypes: true, rows: true };

async function compareWithSource(name, label, each) {
  const box = sandbox();
  await summaryOf(box, 'resample', realFile(name), '-o', 'out.parquet', '--label', label);
  expect(judge('read_back', ['compare', realFile(name), box.path('out.parquet'), label])).toEqual({
    ...FAITHFUL,
    counts: [each, each],
  });
}

test.each([
  ['formats/sf-airbnb.spark.parquet', 'host_is_superhost', 4215],
  ['formats/spark-ml-vector-dir', 'label', 3],
])('pyarrow and pandas find the schema and the real rows of %s in the output', compareWithSource);

test.each([['formats/census-kdd-half.pandas.parquet', 'label', 140_293]])(
  'pyarrow and pandas find the schema and the real rows of %s in the output',
  { tags: ['heavy'] },
  compareWithSource,
);

test.each([
  ['parquet', 'snappy'],
  ['parquet', 'gzip'],
  ['parquet', 'zstd'],
  ['arrow', 'lz4'],
  ['arrow', 'zstd'],
])("every common type survives in pyarrow's %s with %s", async (format, compression) => {
  const box = sandbox();
  const [source, result] = [box.path(`in.${format}`), box.path(`out.${format}`)];
  judge('read_back', ['write', source, compression]);
  await summaryOf(box, 'resample', source, '-o', result, '--block-size', '6k');
  expect(judge('read_back', ['compare', source, result, 'label'])).toEqual({
    ...FAITHFUL,
    counts: [350, 350],
  });
  await summaryOf(box, 'resample', source, '-o', 'out.csv');
  expect(String(box.read('out.csv')).split('\n')[2]).toBe(
    'blue,9,4611686018427388905,9223372036854775809,-49,0.14285715,-8.63,2023-11-14T22:13:20.123456790Z,2024-01-02,false,w1,AQ==,[0],"{""a"":1,""b"":""1""}",0',
  );
});

test("Polars' Arrow file is read, and Polars reads the output", async () => {
  const box = sandbox();
  judge('read_back', ['write', box.path('in.arrow'), 'polars']);
  await summaryOf(box, 'resample', 'in.arrow', '-o', 'out.arrow');
  expect(judge('read_back', ['count', box.path('out.arrow')])).toEqual([350, 350]);
});

test.each([
  ['formats/w8a.libsvm', 'libsvm', [48_270, 48_270]],
  ['messy/bank-full.csv', 'libsvm', [39_922, 39_922]],
  ['formats/hypothyroid.arff', 'arff', [3481, 3481, 3481, 3481]],
  ['messy/Telco-Customer-Churn.csv', 'arff', [5174, 5174]],
])('scikit-learn or liac-arff reads %s as %s', async (name, format, counts) => {
  const box = sandbox();
  await summaryOf(box, 'resample', realFile(name), '-o', `out.${format}`);
  expect(judge('read_back', ['count', box.path(`out.${format}`)])).toEqual(counts);
});

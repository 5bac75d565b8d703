import { expect, test } from 'vitest';
import { resampleFile } from '../../lib/index.js';
import { sandbox } from '../support/cli.js';
import { judge, realFile } from '../support/real-data.js';

test.each([
  ['messy/Telco-Customer-Churn.csv', ['customerID']],
  ['messy/adult-train.csv', []],
  ['messy/bank-full.csv', []],
  ['formats/census-kdd-half.pandas.parquet', ['Unnamed: 0']],
  ['formats/hypothyroid.arff', []],
])('on %s, no new value is of a kind that real rows never hold', async (file, identifiers) => {
  const box = sandbox();
  const cases = [];
  for (const synthesis of ['faithful', 'plain']) {
    const output = box.path(`${synthesis}.parquet`);
    const { label, columns } = await resampleFile(realFile(file), output, {
      synthesis,
      provenance: true,
      overPercent: 200,
    });
    expect(
      columns
        .filter(({ type }) => type === 'identifier' || type === 'date')
        .map(({ name }) => name),
    ).toEqual(identifiers);
    cases.push([output, label]);
  }
  const [faithful, plain] = judge('faithful', cases);
  console.log(
    `${file}: missing shares moved by ${faithful.missingShift}; plain has ${plain.faults.length} faults`,
  );
  expect(faithful.faults).toEqual([]);
  expect(faithful.missingShift).toBeLessThanOrEqual(0.02);
  // The judge can fail.
  expect(plain.faults).not.toEqual([]);
});

import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { resampleFile } from '../../lib/index.js';
import { ensureVenv } from '../../scripts/venv.mjs';
import { sandbox, start } from '../support/cli.js';

const [RUNTIME, VERSION] = ['iceberg-spark-runtime-4.1_2.13', '1.12.0'];
const TABLES = 8;

test("position deletes and deletion vectors from Spark's Iceberg runtime are read as it reads them", async () => {
  const python = `${ensureVenv('spark', 'test/spark/requirements.txt')}/python`;
  const box = sandbox({}, { SPARK_LOCAL_IP: '127.0.0.1', PYSPARK_PYTHON: python });
  const artifact = `-Dartifact=org.apache.iceberg:${RUNTIME}:${VERSION}`;
  execFileSync('mvn', ['-q', 'dependency:copy', artifact, '-DoutputDirectory=.'], box.options);
  const script = [`${import.meta.dirname}/iceberg.py`, box.path('lake')];
  const jar = box.path(`${RUNTIME}-${VERSION}.jar`);
  const { status, stderr } = await start(python, [...script, jar, TABLES], box.options);
  expect(status, stderr).toBe(0);
  const written = readdirSync(box.path('lake'), { recursive: true }).join();
  expect(written).toMatch(/-deletes\.parquet.*\.puffin|\.puffin.*-deletes\.parquet/);

  const rowsIn = (name) =>
    String(box.read(name))
      .trimEnd()
      .split('\n')
      .map((line) => JSON.parse(line))
      .sort((a, b) => a.id - b.id);
  for (let seed = 0; seed < TABLES; seed++) {
    const job = { label: 'label', method: 'ros', target: {}, blockSize: 100_000, force: true };
    const [table, expected] = [box.path(`lake/db/t${seed}`), rowsIn(`lake/t${seed}.jsonl`)];
    await resampleFile(table, box.path('out.jsonl'), job);
    expect(rowsIn('out.jsonl')).toEqual(expected);
    await resampleFile(table, box.path('out.jsonl'), {
      ...job,
      where: "day > '2026-01-31' AND m <> 3",
    });
    expect(rowsIn('out.jsonl')).toEqual(
      expected.filter(({ day, m }) => day > '2026-01-31' && m !== 3),
    );
  }
});

import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { expect, test } from 'vitest';
import { ensureVenv } from '../../scripts/venv.mjs';
import { sandbox, start } from '../support/cli.js';

test("the manual's recipe for Spark predicts the true rate", async () => {
  const python = `${ensureVenv('spark', 'test/spark/requirements.txt')}/python`;
  const { stdout: log } = await start(process.execPath, [resolve('examples/clicks.mjs')], {});
  const box = sandbox(
    { 'clicks.csv': log },
    { SPARK_LOCAL_IP: '127.0.0.1', PYSPARK_PYTHON: python },
  );
  await box.run('shrink', 'clicks.csv', '--label', 'clicked', '-o', 'small.parquet');
  const [, recipe] = readFileSync('docs/offsets.md', 'utf8').match(
    /```python\n(from pyspark.*?)```/s,
  );
  const script = `
from pyspark.ml.functions import vector_to_array
from pyspark.sql import SparkSession, functions
spark = SparkSession.builder.master("local[2]").config("spark.ui.enabled", False).getOrCreate()
${recipe}
scored = model.transform(spark.read.csv("clicks.csv", header=True, inferSchema=True))
print(scored.select(functions.sum(vector_to_array("probability")[1]) / functions.sum("clicked")).first()[0])`;
  const { stdout, stderr } = await start(python, ['-c', script], box.options);
  expect(Math.abs(Number(stdout) - 1), stderr).toBeLessThan(0.1);
});

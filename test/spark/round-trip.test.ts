import { expect, test } from 'vitest';
import { ensureVenv } from '../../scripts/venv.mjs';
import { CLI, sandbox, start } from '../support/cli.js';

test('Spark reads back the real rows that it wrote, with their types', async () => {
  const python = `${ensureVenv('spark', 'test/spark/requirements.txt')}/python`;
  const box = sandbox({}, { SPARK_LOCAL_IP: '127.0.0.1', PYSPARK_PYTHON: python });
  const script = `${import.meta.dirname}/round_trip.py`;
  const { stdout, stderr } = await start(
    python,
    [script, box.path(''), process.execPath, CLI],
    box.options,
  );
  expect(stdout, stderr).toBe('[]');
});

// `npm run test:python [-- PYTEST FLAGS]`: type-checks the Python package, and tests it from its source.
import { spawnSync } from 'node:child_process';
import { resolve } from 'node:path';
import { awsEnvironment } from './aws-environment.mjs';
import { ensureVenv } from './venv.mjs';

const bin = ensureVenv('python', 'python/tests/requirements.txt');
const env = {
  ...process.env,
  ...awsEnvironment('http://127.0.0.1:9'),
  // OpenMP's waiting threads would spin on the cores that the engine needs.
  OMP_NUM_THREADS: '1',
  PYTHONPATH: resolve('python/src'),
};
for (const command of [
  [
    'mypy',
    '--cache-dir',
    resolve('.venv/mypy'),
    'src',
    'hatch_build.py',
    '../examples/calibrated.py',
  ],
  ['pytest', '-q', '-p', 'no:cacheprovider', ...process.argv.slice(2)],
]) {
  if (
    spawnSync(`${bin}/python`, ['-m', ...command], { cwd: 'python', env, stdio: 'inherit' })
      .status !== 0
  )
    process.exit(1);
}

// `npm run bench [-- SUITE...]`: installs the peers, then runs both sides of each suite.
import { spawnSync } from 'node:child_process';
import { ensureVenv } from '../scripts/venv.mjs';

const bin = ensureVenv('peers', 'bench/requirements.txt');
const python = `${bin}/python`;
// So that no peer is timed while Python compiles it.
spawnSync(python, ['-m', 'compileall', '-qq', '-j0', `${bin}/../lib`]);
const { status } = spawnSync(python, ['bench/main.py', ...process.argv.slice(2)], {
  stdio: 'inherit',
});
process.exitCode = status ?? 1;

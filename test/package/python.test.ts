import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { resolve } from 'node:path';
import { expect, test } from 'vitest';
import { sandbox } from '../support/cli.js';
import { run, snapshot } from './snapshot.js';

test('installed from a wheel and from a git URL, with no Node on the path, the example and the command run', () => {
  const box = sandbox({
    'example.py': readFileSync('examples/calibrated.py'),
    'in.csv': readFileSync('examples/payments.csv'),
  });
  const url = `${snapshot(box)}#subdirectory=python`;
  mkdirSync(box.path('tools'));
  for (const tool of ['git', 'sh', 'uname'])
    symlinkSync(run('.', 'sh', '-c', `command -v ${tool}`).trim(), box.path(`tools/${tool}`));

  for (const source of ['git', 'wheel']) {
    run('.', 'python3', '-m', 'venv', box.path(source));
    const env = { ...process.env, PATH: `${box.path(`${source}/bin`)}:${box.path('tools')}` };
    const within = (...words) =>
      execFileSync(words[0], words.slice(1), {
        cwd: box.path(''),
        env,
        encoding: 'utf8',
        stdio: 'pipe',
      });
    if (source === 'wheel') {
      // As in a maintainer's checkout. The git URL has to start from nothing.
      symlinkSync(resolve('node_modules'), box.path('source/node_modules'));
      within('pip', 'wheel', '--no-deps', '--wheel-dir', 'wheels', box.path('source/python'));
    }
    const wheel =
      source === 'wheel' &&
      readdirSync(box.path('wheels')).find((name) => name.endsWith('-py3-none-any.whl'));
    within(
      'pip',
      'install',
      '--no-compile',
      source === 'git' ? url : `wheels/${wheel}`,
      'lightgbm',
      'pandas',
    );
    expect(() => within('node', '--version')).toThrow(/ENOENT/);

    const [rate, , whole, , rows, precision, predicted] = within('python', 'example.py')
      .match(/[\d.]+/g)
      .map(Number);
    expect([rows < 10_000, precision / whole > 0.97, Math.abs(predicted / rate - 1) < 0.2]).toEqual(
      [true, true, true],
    );
    expect(within('evenkeel', 'resample', 'in.csv', '-o', `${source}.parquet`)).toContain('2,904');
  }
});

import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { EvenkeelError, evaluate, followJob, resample, resampleFile } from '../../lib/index.js';
import { sandbox } from '../support/cli.js';
import { mixedCsv } from '../support/tables.js';

const INPUT = mixedCsv({ a: 40, b: 10 });

test('whatever is wrong with a call, its failure is an EvenkeelError', async () => {
  const box = sandbox({ 'in.csv': INPUT });
  const [input, output] = [box.path('in.csv'), box.path('out.csv')];
  const calls = [
    ...[null, 5, [], { signal: 1 }, { onProgress: 1 }, { maxCost: 1 }].map(
      (options) => () => resampleFile(input, output, options),
    ),
    ...['x'.repeat(5000), 'a\0b', undefined].flatMap((path) => [
      () => resampleFile(path, output),
      () => resampleFile(input, path),
    ]),
    () => evaluate(input, null),
    () => resample([{ a: 1 }], null),
    () => followJob('0'.repeat(20), { seed: 1 }),
  ];
  for (const call of calls) {
    const error = await call().catch((thrown) => thrown);
    expect([error instanceof EvenkeelError, error.code]).toEqual([true, 'INVALID_OPTION']);
  }
  const cause = new RangeError('mine');
  const onProgress = () => {
    throw cause;
  };
  await expect(resampleFile(input, output, { onProgress })).rejects.toMatchObject({
    code: 'INTERNAL',
    cause,
  });
});

test("a thread's failure keeps its cause and its stack, and --debug shows them", async () => {
  const box = sandbox({ 'in.gz': gzipSync(INPUT).subarray(0, 300) });
  const error = await resampleFile(box.path('in.gz'), box.path('out.csv')).catch(
    (thrown) => thrown,
  );
  expect(error).toMatchObject({
    code: 'MALFORMED_INPUT',
    stack: expect.stringContaining('orDamaged'),
    cause: { code: 'Z_BUF_ERROR' },
  });
  expect((await box.run('inspect', 'in.gz', '--debug')).stderr).toMatch(
    /^evenkeel: .*\[cause\].*Z_BUF_ERROR/s,
  );
  expect((await box.run('inspect', 'in.gz')).stderr).not.toContain('Z_BUF_ERROR');
});

// Folders that arrive object by object, in virtual time. SCHEDULES=500 runs more seeded ones.
import { Field, Int32 } from 'apache-arrow';
import { expect, test } from 'vitest';
import { listJobs } from '../../lib/cloud/client/list.js';
import { COMPRESSIONS } from '../../lib/formats/compression/all.js';
import * as delta from '../support/delta.js';
import { balance } from '../support/jobs.js';
import { named } from '../support/simulated-aws.js';
import { s3Error } from '../support/strict-s3.js';
import { numericCsv, randomSource } from '../support/tables.js';
import { uploading } from '../support/uploading.js';

const PARTS = Array.from({ length: 12 }, (_, at) => numericCsv({ a: 20, b: 5 }, 2, at + 1));
const keyOf = (at) => `input/t/part-${String(at).padStart(5, '0')}.csv`;
const MARKER = 'input/t/_SUCCESS';

async function resultOf(parts) {
  const whole = parts.map((text, at) => (at > 0 ? text.replace(/^.*\n/, '') : text)).join('');
  return (await balance(whole, { method: 'rus' })).text;
}

const outcomesOf = (aws) => aws.events.map(({ outcome }) => outcome);
const publications = (aws) =>
  aws.s3.requests.filter(
    ({ operation, key }) => operation === 'CompleteMultipartUpload' && key === 'output/t.csv',
  ).length;

test('a marker that comes first, as from the AWS CLI, leads to one job on all the parts', async () => {
  const aws = await uploading(async ({ send, pause }) => {
    send(MARKER);
    for (const [at, part] of PARTS.entries()) {
      send(keyOf(at), part);
      await pause(at % 3 === 2 ? 25 : 1);
    }
  });
  expect(aws.text('output/t.csv')).toBe(await resultOf(PARTS));
  expect(outcomesOf(aws)).toEqual(['succeeded']);
  aws.clock = undefined;
  expect((await listJobs(aws.services('User'), 20)).jobs).toHaveLength(1);
});

test('parts that come more slowly than the wait do not each start a job', async () => {
  const aws = await uploading(async ({ send, pause }) => {
    send(MARKER);
    for (const [at, part] of PARTS.entries()) {
      send(keyOf(at), part);
      await pause(100);
    }
  });
  expect(aws.text('output/t.csv')).toBe(await resultOf(PARTS));
  expect(outcomesOf(aws)).toEqual(['succeeded', 'succeeded', 'succeeded']);
});

test('a large part that is still on its way is waited for, and an abandoned one for an hour', async () => {
  const aws = await uploading(
    async ({ aws: { s3, events }, send, pause }) => {
      send(MARKER);
      send(keyOf(0), PARTS[0]);
      const { UploadId } = s3.CreateMultipartUpload({ Key: keyOf(1) });
      s3.CreateMultipartUpload({ Key: keyOf(2) });
      await pause(600);
      s3.AbortMultipartUpload({ UploadId });
      send(keyOf(1), PARTS[1]);
      await pause(2900);
      expect(events).toEqual([]);
    },
    { settleSeconds: 1 },
  );
  expect(aws.invocations.length).toBeLessThan(200);
  expect(aws.text('output/t.csv')).toBe(await resultOf(PARTS.slice(0, 2)));
  expect(outcomesOf(aws)).toEqual(['succeeded']);
});

test.each([
  ['arrives', ({ send }) => send(keyOf(2), PARTS[2], [200]), PARTS.slice(0, 3)],
  ['is deleted', ({ aws }) => aws.s3.DeleteObject({ Key: keyOf(1) }), PARTS.slice(0, 1)],
])('a job publishes nothing if a part %s while it assembles', async (_, change, parts) => {
  const aws = await uploading((tools) => {
    tools.aws.s3.interfere = ({ operation }) => {
      if (operation !== 'UploadPart') return;
      tools.aws.s3.interfere = () => {};
      change(tools);
    };
    for (const at of [0, 1]) tools.send(keyOf(at), PARTS[at]);
    tools.send(MARKER);
  });
  expect(aws.text('output/t.csv')).toBe(await resultOf(parts));
  expect([outcomesOf(aws), publications(aws)]).toEqual([['superseded', 'succeeded'], 1]);
});

test('a repeated event starts no second job, and a repeated marker does', async () => {
  const aws = await uploading(async ({ aws: { events }, send, rest }) => {
    send(keyOf(0), PARTS[0], [0, 400]);
    send(MARKER, '', [0, 0, 500]);
    await rest();
    expect(events).toHaveLength(1);
    send(MARKER);
  });
  expect(outcomesOf(aws)).toEqual(['succeeded', 'succeeded']);
});

test('the error of a marker without parts goes once they come', async () => {
  const aws = await uploading(async ({ aws: own, send, rest }) => {
    send(MARKER);
    await rest();
    expect(own.outputs).toEqual(['output/t.error.txt']);
    send(keyOf(0), PARTS[0]);
  });
  expect(aws.outputs).toEqual(
    ['', '.report.html', '.summary.json'].map((end) => `output/t.csv${end}`),
  );
});

test.each(['.jsonl', '.jsonl/'])(
  'so it does with the outputExtension %s',
  async (outputExtension) => {
    const errorsOf = ({ outputs }) => outputs.filter((key) => key.endsWith('.error.txt'));
    const aws = await uploading(
      async ({ aws: own, send, rest }) => {
        send(MARKER);
        await rest();
        expect(errorsOf(own)).toEqual(['output/t.jsonl.error.txt']);
        send(keyOf(0), PARTS[0]);
      },
      { outputExtension },
    );
    expect([outcomesOf(aws), errorsOf(aws)]).toEqual([['failed', 'succeeded'], []]);
  },
);

test('a job file that comes after the marker counts', async () => {
  const aws = await uploading(async ({ send, pause }) => {
    send(MARKER);
    await pause(2);
    send('input/t/evenkeel.json', '{ "outputExtension": ".jsonl" }');
    send(keyOf(0), PARTS[0]);
  });
  expect(aws.outputs[0]).toBe('output/t.csv.jsonl');
});

test.each([
  ['.hoodie/hoodie.properties', 'x', 'output/t.error.txt', 'Hudi', 'UNSUPPORTED_FORMAT'],
  ['evenkeel.json', '{ "k": 0 }', 'output/t.csv.error.txt', 'evenkeel.json', 'INVALID_OPTION'],
])(
  'a folder with %s is refused in an error file and an event',
  async (name, text, key, words, code) => {
    const aws = await uploading(({ aws: own, send }) => {
      own.upload(`input/t/${name}`, text);
      send(keyOf(0), PARTS[0]);
      send(MARKER);
    });
    expect([aws.outputs, aws.text(key)]).toEqual([[key], expect.stringContaining(words)]);
    expect(aws.events).toMatchObject([{ outcome: 'failed', code, error: `s3://bucket/${key}` }]);
  },
);

test('a folder that cannot be listed says so', async () => {
  const aws = await uploading(({ aws: { s3 }, send }) => {
    s3.interfere = ({ operation }) =>
      operation === 'ListMultipartUploads' && Promise.reject(s3Error('InvalidRequest', 400));
    send(MARKER);
  });
  expect(aws.text('output/t.error.txt')).toContain('No job could be started');
  expect(aws.events).toMatchObject([{ code: 'CLOUD_FAILURE' }]);
});

test('a Delta table asks for a marker, and with one follows its commits', async () => {
  const names = ['id', 'class'];
  const fields = names.map((name) => new Field(name, new Int32()));
  const rows = Array.from({ length: 8 }, (_, id) => [id, id % 2]);
  const parts = [
    await delta.parquetOf(fields, rows.slice(0, 4)),
    await delta.parquetOf(fields, rows.slice(4)),
  ];
  const schema = delta.metaData(names.map((name) => ({ name, type: 'integer' })));
  const commit = (send, at) => {
    send(`input/t/part-${at}.parquet`, parts[at]);
    const log = delta.commit(at, ...(at === 0 ? [schema] : []), delta.add(`part-${at}.parquet`));
    for (const [path, text] of Object.entries(log)) send(`input/${path}`, text);
  };
  const aws = await uploading(async ({ aws: own, send, rest }) => {
    commit(send, 0);
    await rest();
    expect([own.events, own.text('output/t.error.txt')]).toEqual([
      [],
      expect.stringMatching(/Delta table.*_SUCCESS/),
    ]);
    send(MARKER);
    await rest();
    commit(send, 1);
  });
  expect(aws.text('output/t.error.txt')).toBeUndefined();
  // The classes are even, so every row stays.
  const files = { from: 'in.parquet', to: 'out.csv' };
  const { text } = await balance(
    aws.s3.objects.get('output/t.parquet').bytes,
    { method: 'rus' },
    files,
  );
  expect(text).toBe(`id,class\n${rows.join('\n')}\n`);
});

test('a packed table comes out under the name of what it then is', async () => {
  const packed = (await COMPRESSIONS.zstd.loadCompress())(Buffer.from(PARTS[0]));
  const aws = await uploading(({ send }) => {
    send('input/a.csv.zst', packed);
    send(`${keyOf(0)}.zst`, packed);
    send(MARKER);
  });
  const expected = await resultOf(PARTS.slice(0, 1));
  expect([aws.text('output/a.csv'), aws.text('output/t.csv')]).toEqual([expected, expected]);
});

const SEEDS = Array.from({ length: Number(process.env.SCHEDULES ?? 20) }, (_, at) => at + 1);
const INACTIVE_MS = 300_000;
/** What the schedules met, by the kind of table. */
const met = { parts: new Set(), delta: new Set() };

/** Uploads objects in a seeded order with seeded faults, and checks that no error stays. */
async function runSchedule(seed, files, seen, defaults) {
  const random = randomSource(104_729 * seed);
  const objects = files.toSorted(() => random.unit() - 0.5);
  objects.splice(random.pick([0, 0, 2, files.length]), 0, [MARKER, '']);
  const aws = await uploading(async ({ aws: own, send, pause }) => {
    Object.assign(own.s3, { listingSeed: seed, pageSize: 4 });
    own.s3.interfere = ({ caller, invocation }) => {
      invocation.killed ||= caller === 'Advance' && random.unit() < 0.002;
      if (invocation.killed) throw named('Killed');
    };
    const inactive = [undefined, 'Advance', 'Task'][seed % 3];
    let awakeAt: number | undefined;
    own.around = (name, invoke) => {
      if (name !== inactive) return invoke();
      // The first call begins to wake it.
      awakeAt ??= Date.now() + INACTIVE_MS;
      if (Date.now() >= awakeAt) return invoke();
      seen.add(`inactive ${name}`);
      return Promise.reject(named('Lambda.ResourceNotReadyException'));
    };
    for (const [key, content] of objects) {
      send(key, content, random.pick([[0], [1], [45], [0, 70]]));
      await pause(random.pick([0, 0, 5, 29, 33, 38, 45, 300]));
    }
  }, defaults);
  expect(aws.outputs.filter((key) => key.endsWith('.error.txt'))).toEqual([]);
  if (aws.s3.unsortedAcrossPages.has('input/t/')) seen.add('unsorted listing');
  const isVectorRead = ({ caller, operation, key }) =>
    caller === 'Task' && operation === 'GetObject' && key.includes('deletion_vector_');
  if (aws.s3.requests.some(isVectorRead)) seen.add('deletion vector');
  return aws;
}

test.each(SEEDS)(
  'schedule %i ends in the whole table, in whatever order its objects and events come',
  async (seed) => {
    const parts = PARTS.slice(0, 6);
    const files = parts.map((part, at) => [keyOf(at), part]);
    const aws = await runSchedule(seed, files, met.parts, {});
    expect(aws.text('output/t.csv')).toBe(await resultOf(parts));
    expect(JSON.parse(aws.text('output/t.csv.summary.json')).rows).toBe(150);
  },
);

test.each(SEEDS.slice(0, Math.ceil(SEEDS.length / 2)))(
  'schedule %i ends in a Delta table without its deleted rows',
  async (seed) => {
    const table = await delta.mappedTable(seed, 'name', 150);
    const files = Object.entries(table.files).map(([path, content]) => [`input/${path}`, content]);
    const keepingAll = { method: 'ros', target: {}, label: 'label', outputExtension: '.jsonl' };
    const aws = await runSchedule(seed, files, met.delta, keepingAll);
    const lines = aws.text('output/t.parquet.jsonl').trimEnd().split('\n');
    expect(lines.map((line) => JSON.parse(line))).toEqual(table.rows);
  },
);

test('those schedules met inactive functions, unsorted listings and deletion vectors', () => {
  const faults = ['inactive Advance', 'inactive Task', 'unsorted listing'];
  expect(met).toEqual({ parts: new Set(faults), delta: new Set([...faults, 'deletion vector']) });
});

test.each([1, 2, 3])(
  'a dropped table with deletion vectors starts one job, in order %i',
  async (seed) => {
    const random = randomSource(seed);
    const { files, rows } = await delta.mappedTable(seed, 'name', 150);
    expect(Object.keys(files).join()).toContain('deletion_vector_');
    const aws = await uploading(
      ({ send }) => {
        for (const [path, content] of Object.entries({ ...files, 't/_SUCCESS': '' }))
          send(`input/${path}`, content, [random.below(20)]);
      },
      { label: 'label' },
    );
    expect(outcomesOf(aws)).toEqual(['succeeded']);
    expect(JSON.parse(aws.text('output/t.parquet.summary.json')).rows).toBe(rows.length);
  },
);

test('an inactive function delays a job, and does not fail it', async () => {
  const aws = await uploading(({ aws: own, send }) => {
    const awakeAt = Date.now() + 300_000;
    own.around = (name, invoke) =>
      name !== 'Trigger' && Date.now() < awakeAt
        ? Promise.reject(named('Lambda.ResourceNotReadyException'))
        : invoke();
    send('input/a.csv', PARTS[0]);
  });
  expect(outcomesOf(aws)).toEqual(['succeeded']);
});

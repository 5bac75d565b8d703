// `node scripts/record-release.mjs CHECKOUT`: records what a built checkout of a release offers and
// stores, as the fixtures that test/released holds later commits to.
import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import * as released from '../test/released/interface.mjs';
import { ensureVenv } from './venv.mjs';

const ROWS = 400;
/** Of the click log: enough rare rows for `shrink` to try several sizes. */
const CLICK_ROWS = 14_000;
/** Which rows it draws may change, so only its columns and its number of rows are recorded. */
const UNPINNED = 'guided';
const TEXT_FORMATS = 'tsv jsonl arff keel libsvm';
const JOB_FILE = {
  formatVersion: 1,
  label: 'class',
  ignore: ['hour'],
  steps: [{ method: 'eus-extreme', ratio: 0.25, evaluations: 60 }, 'ros'],
  seed: 3,
  scale: 'standard',
  provenance: true,
  weights: true,
  newIds: 'fresh',
  shuffle: true,
  maxCost: 5,
  model: true,
  outputExtension: '.jsonl',
  waitForSuccess: false,
  blockSize: 8000,
};

const checkout = resolve(process.argv[2]);
const commit = execFileSync('git', ['-C', checkout, 'rev-parse', '--short=7', 'HEAD']);
const fixtures = resolve('test/released', String(commit).trim());
const folder = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'evenkeel-record-')));
const at = (name) => join(folder, name);
const run = (line) => released.runCommand(checkout, folder, line);
const { resampleFile } = await released.importFrom(checkout, 'dist/lib/index.js');
const { METHODS } = await released.importFrom(checkout, 'dist/lib/methods/registry.js');
const methods = [...METHODS.keys()];

function save(name, value) {
  const text = typeof value === 'string' ? value : `${JSON.stringify(value, null, 2)}\n`;
  const portable = text.replaceAll(folder, '{folder}');
  fs.writeFileSync(join(fixtures, name), name.endsWith('.gz') ? gzipSync(portable) : portable);
}

async function recordInterface() {
  const json = {};
  for (const [name, line] of Object.entries(released.JSON_COMMANDS))
    json[name] = JSON.parse(await run(`${line} --json`));
  save('summary.json', json.resample);
  save('shrunk-summary.json', json.shrink);
  fs.copyFileSync(at('shrunk.parquet'), join(fixtures, 'shrunk.parquet'));
  save('interface.json', {
    commands: await released.commandsOf(checkout),
    exports: await released.exportsOf(checkout),
    stack: await released.stackOf(checkout),
    fields: Object.fromEntries(
      Object.entries(json).map(([name, value]) => [name, released.fieldsOf(value)]),
    ),
    predictions: released.sha256(fs.readFileSync(at('predicted.csv'))),
  });
}

async function recordOutputs() {
  const jobs = [
    ...methods
      .filter((method) => method !== UNPINNED)
      .map((method) => ({
        output: 'out.csv',
        options: method.startsWith('eus') ? { method, evaluations: 100 } : { method },
      })),
    ...TEXT_FORMATS.split(' ').map((extension) => ({
      output: `out.${extension}`,
      options: { method: 'rus:ratio=0.2+ros', provenance: true },
    })),
  ];
  for (const job of jobs) {
    await resampleFile(at('input.csv'), at(job.output), { ...job.options, force: true });
    job.sha256 = released.sha256(fs.readFileSync(at(job.output)));
  }
  save('outputs.json', jobs);
}

/** @returns {Promise<void>} */
async function recordDefaultOutputs() {
  const jobs = [
    ...methods.map((method) => ({ method, output: 'out.csv' })),
    ...['smote', 'rus', 'guided'].flatMap((method) =>
      ['out.parquet', 'out.arrow'].map((output) => ({ method, output })),
    ),
  ];
  const outputs = [];
  for (const job of jobs)
    outputs.push(await released.defaultOutputOf(checkout, at('input.csv'), job));
  save('default-outputs.json', outputs);
}

/** @returns {void} */
function recordPython() {
  execFileSync(process.execPath, ['scripts/build-python.mjs'], { cwd: checkout });
  const python = join(ensureVenv('python', 'python/tests/requirements.txt'), 'python');
  const env = { ...process.env, PYTHONPATH: join(checkout, 'python/src') };
  const args = ['test/released/python_interface.py', at('input.csv')];
  save('python.json', JSON.parse(execFileSync(python, args, { env })));
}

async function recordWorkFolder() {
  const options = { method: 'rus:ratio=0.2+ros' };
  const stop = new AbortController();
  await resampleFile(at('input.csv'), at('resumed.csv'), {
    ...options,
    workDir: at('w'),
    signal: stop.signal,
    onProgress: ({ stage }) => stage === 'assemble' && stop.abort(),
  }).catch(() => {});
  const files = fs
    .readdirSync(at('w'), { recursive: true })
    .filter((name) => fs.statSync(at(`w/${name}`)).isFile())
    .sort()
    .map((name) => [name, fs.readFileSync(at(`w/${name}`))]);
  const { version } = JSON.parse(files.find(([name]) => name.endsWith('job.json'))[1]).input.file;
  await resampleFile(at('input.csv'), at('resumed.csv'), options);
  const sha256 = released.sha256(fs.readFileSync(at('resumed.csv')));
  const record = { options, sha256, files: released.packObjects(files) };
  save('work-folder.json.gz', JSON.stringify(record).replaceAll(version, '{version}'));
}

/** The release's own simulation of AWS, which runs its real handlers. */
async function loadSimulation() {
  const outfile = join(checkout, 'dist/simulated-aws.js');
  const entryPoints = [join(checkout, 'test/support/simulated-aws.ts')];
  await build({
    entryPoints,
    outfile,
    bundle: true,
    packages: 'external',
    platform: 'node',
    format: 'esm',
  });
  return (await released.importFrom(checkout, 'dist/simulated-aws.js')).SimulatedAws;
}

/** Runs a dropped file, and keeps the bucket as it is when `isTime` first holds between two states. */
async function recordCloudJob(name, aws, jobFile, isTime) {
  let stored;
  aws.around = async (caller, invoke) => {
    const state = await invoke();
    if (caller === 'Advance' && !stored && isTime(state)) {
      const objects = [...aws.s3.objects].filter(([key]) => key.startsWith('work/'));
      stored = {
        state,
        uploads: [...aws.s3.uploads.keys()],
        objects: released.packObjects(objects.map(([key, { bytes }]) => [key, bytes])),
      };
    }
    return state;
  };
  aws.upload('input/evenkeel.json', JSON.stringify(jobFile));
  await aws.drop('input/input.csv', fs.readFileSync(at('input.csv')));
  const [output] = aws.outputs;
  const sha256 = released.sha256(aws.text(output));
  save(name, { outputs: aws.outputs, sha256, counts: released.countsOf(aws), ...stored });
}

/** Keeps the bucket as it is while a dropped folder waits for its uploads to end. */
async function recordWatchedFolder(aws) {
  let stored;
  aws.around = async (caller, invoke, { state }) => {
    if (caller === 'Advance' && !stored) {
      const objects = [...aws.s3.objects].filter(([key]) => key.startsWith('work/'));
      stored = {
        state,
        objects: released.packObjects(objects.map(([key, { bytes }]) => [key, bytes])),
      };
    }
    return invoke();
  };
  aws.upload('input/table/part-0.csv', fs.readFileSync(at('input.csv')));
  await aws.invoke('Trigger', aws.upload('input/table/_SUCCESS', ''));
  await aws.idle();
  const sha256 = released.sha256(aws.text(aws.outputs[0]));
  save('watched-folder.json.gz', { outputs: aws.outputs, sha256, ...stored });
}

try {
  fs.mkdirSync(fixtures, { recursive: true });
  const lines = fs.readFileSync(join(checkout, 'examples/payments.csv'), 'utf8').split('\n');
  fs.writeFileSync(at('input.csv'), `${lines.slice(0, ROWS + 1).join('\n')}\n`);
  fs.copyFileSync(join(checkout, 'examples/payments.csv'), at('whole.csv'));
  const clicks = execFileSync(process.execPath, [join(checkout, 'examples/clicks.mjs')], {
    maxBuffer: 2 ** 28,
  });
  save(
    'clicks.csv.gz',
    `${String(clicks)
      .split('\n', CLICK_ROWS + 1)
      .join('\n')}\n`,
  );
  fs.copyFileSync(join(fixtures, 'clicks.csv.gz'), at('clicks.csv.gz'));
  await run('resample whole.csv -o kept.csv -m eus-local --partitions 3 --model model.json');
  for (const name of ['input.csv', 'model.json']) fs.copyFileSync(at(name), join(fixtures, name));
  save('evenkeel.json', JOB_FILE);
  await recordInterface();
  await recordOutputs();
  await recordDefaultOutputs();
  recordPython();
  save('template.json.gz', await released.templateOf(checkout));
  await recordWorkFolder();

  const SimulatedAws = await loadSimulation();
  const assembling = ({ next }) => next === 'assemble';
  await recordCloudJob('cloud-assembling.json.gz', new SimulatedAws(), JOB_FILE, assembling);
  const hurried = new SimulatedAws({ laneSeconds: 0 });
  const hasCheckpoint = () => [...hurried.s3.objects.keys()].some((key) => /checkpoint$/.test(key));
  const evolution = { method: 'eus-global', evaluations: 40, population: 10 };
  await recordCloudJob('cloud-evolving.json.gz', hurried, evolution, hasCheckpoint);
  await recordCloudJob(
    'cloud-guiding.json.gz',
    new SimulatedAws(),
    { method: 'guided' },
    assembling,
  );
  await recordCloudJob(
    'cloud-shrinking.json.gz',
    new SimulatedAws(),
    { command: 'shrink' },
    assembling,
  );
  await recordWatchedFolder(new SimulatedAws({ defaults: { method: 'rus', settleSeconds: 1 } }));
  const comparison = { command: 'evaluate', methods: ['rus', 'smote'], folds: 2, curve: false };
  const comparing = new SimulatedAws();
  const training = () => [...comparing.s3.objects.keys()].some((key) => /train/.test(key));
  await recordCloudJob('cloud-evaluating.json.gz', comparing, comparison, training);
  save(
    'end-events.json',
    await released.endEventsOf(SimulatedAws, fs.readFileSync(at('input.csv'))),
  );
} finally {
  fs.rmSync(folder, { recursive: true, force: true });
}

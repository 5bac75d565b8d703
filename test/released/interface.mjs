// Lists what programs can rely on in a built checkout. The recorder and the guard tests share it.
import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';

/** The commands whose `--json` is recorded. They run beside `input.csv`, `model.json` and `clicks.csv.gz`. */
export const JSON_COMMANDS = {
  inspect: 'inspect input.csv',
  resample:
    'resample input.csv -o out.csv --force --method eus-local:evaluations=60:ratio=0.2+approx-smote',
  'dry-run': 'resample input.csv -o unwritten.csv --dry-run',
  evaluate: 'evaluate input.csv --folds 2 --classifier tree',
  predict: 'predict model.json input.csv -o predicted.csv --force',
  shrink: 'shrink clicks.csv.gz --label clicked -o shrunk.parquet --force',
};

const HOLDS_DATA = ['AWS::S3::Bucket', 'AWS::SQS::Queue', 'AWS::Logs::LogGroup'];

export async function runCommand(checkout, cwd, line) {
  const args = [join(checkout, 'dist/cli.js'), ...line.split(' ')];
  return (await promisify(execFile)(process.execPath, args, { cwd })).stdout;
}

export function importFrom(checkout, path) {
  return import(pathToFileURL(join(checkout, path)).href);
}

export function sha256(bytes) {
  return createHash('sha256').update(bytes).digest('hex');
}

/** Each command with its number of arguments, and each of its flags with the kind of its value. Those that --help hides count too. */
export async function commandsOf(checkout) {
  const { createProgram } = await importFrom(checkout, 'dist/lib/cli/program.js');
  const lines = createProgram(new AbortController().signal).commands.flatMap((command) => [
    [command.name(), ...command.registeredArguments.map(() => '<>')].join(' '),
    ...[...command.options, { short: '-h', long: '--help' }].flatMap((flag) => {
      const kind = flag.required ? ' <>' : flag.optional ? ' []' : '';
      return [flag.short ?? [], flag.long].flat().map((name) => `${command.name()} ${name}${kind}`);
    }),
  ]);
  return lines.sort();
}

export async function exportsOf(checkout) {
  const { exports, bin } = JSON.parse(readFileSync(join(checkout, 'package.json'), 'utf8'));
  const lines = Object.keys(bin).map((name) => `bin ${name}`);
  for (const [entry, target] of Object.entries(exports)) {
    const names = target.default ? Object.keys(await importFrom(checkout, target.default)) : [];
    lines.push(entry, ...names.map((name) => `${entry} ${name}`));
  }
  return lines.sort();
}

/** Every path through a JSON value, with the type at its end, as in `classes[].name: string`. */
export function fieldsOf(value, path = '') {
  if (Array.isArray(value))
    return [...new Set(value.flatMap((item) => fieldsOf(item, `${path}[]`)))];
  if (value === null || value === undefined) return [];
  if (typeof value !== 'object') return [`${path}: ${typeof value}`];
  return Object.entries(value).flatMap(([key, item]) =>
    fieldsOf(item, path ? `${path}.${key}` : key),
  );
}

export async function templateOf(checkout) {
  const { App, Stack } = createRequire(join(checkout, 'package.json'))('aws-cdk-lib');
  const { Evenkeel } = await importFrom(checkout, 'dist/cdk/index.js');
  const outdir = mkdtempSync(join(tmpdir(), 'evenkeel-test-'));
  try {
    const app = new App({ outdir });
    new Evenkeel(new Stack(app, 'Evenkeel'), 'Evenkeel');
    return app.synth().stacks[0].template;
  } finally {
    rmSync(outdir, { recursive: true, force: true });
  }
}

/** A new logical id makes CloudFormation replace the resource, and its data is left behind. */
export async function stackOf(checkout) {
  const { Outputs, Resources } = await templateOf(checkout);
  const kept = Object.entries(Resources).filter(
    ([, { Type }]) => HOLDS_DATA.includes(Type) || Type === 'AWS::StepFunctions::StateMachine',
  );
  return [
    ...Object.entries(Outputs).map(([id, { Description }]) => `output ${id}: ${Description}`),
    ...kept.map(([id, { Type }]) => `${Type} ${id}`),
  ].sort();
}

/** The columns and the number of rows that a method writes when it is given no option. */
export async function defaultOutputOf(checkout, input, { method, output }) {
  const { resampleFile } = await importFrom(checkout, 'dist/lib/index.js');
  const folder = mkdtempSync(join(tmpdir(), 'evenkeel-test-'));
  try {
    await resampleFile(input, join(folder, output), { method });
    if (output.endsWith('.csv')) {
      const [header, ...lines] = readFileSync(join(folder, output), 'utf8').trimEnd().split('\n');
      return { method, output, columns: header.split(','), rows: lines.length };
    }
    const { columns, rows } = JSON.parse(
      await runCommand(checkout, folder, `inspect ${output} --json`),
    );
    return { method, output, columns: columns.map(({ name }) => name), rows };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** What EventBridge and a waiting step are told at the end of a job, with `{job}` for its id. */
export async function endEventsOf(SimulatedAws, input) {
  const aws = new SimulatedAws();
  const parse = (text) => JSON.parse(text.replaceAll(JSON.parse(text).jobId, '{job}'));
  const entries = [];
  aws.putEvents = (_caller, _invocation, { Entries }) => {
    entries.push(...Entries.map((entry) => ({ ...entry, Detail: parse(entry.Detail) })));
    return { FailedEntryCount: 0 };
  };
  const jobFiles = {
    succeeded: { method: 'rus', model: true },
    evaluated: {
      command: 'evaluate',
      methods: ['rus'],
      classifier: 'tree',
      folds: 2,
      curve: false,
    },
    failed: { label: 'absent' },
  };
  const ends = {};
  for (const [name, jobFile] of Object.entries(jobFiles)) {
    aws.upload(`input/${name}/evenkeel.json`, JSON.stringify(jobFile));
    await aws.drop(`input/${name}/input.csv`, input);
    ends[name] = entries.pop();
  }
  for (const [name, label] of Object.entries({ stepSucceeded: 'class', stepFailed: 'absent' })) {
    await aws.invoke('Trigger', {
      taskToken: name,
      input: 's3://bucket/input/succeeded/input.csv',
      output: `s3://bucket/output/${name}.csv`,
      options: { method: 'rus', label },
    });
    await aws.idle();
    const { output, error, cause } = aws.answers.pop();
    ends[name] = output ? { output: parse(output) } : { error, cause: parse(cause) };
  }
  return ends;
}

/** From the summary of a simulated stack's one job: each class's rows, and each compared method's. */
export function countsOf(aws) {
  const { classes, classifiers = [] } = JSON.parse(
    aws.text(aws.outputs.find((key) => key.endsWith('.summary.json'))),
  );
  return [
    ...classes.map(({ name, count, after }) => `${name}: ${after ?? count}`),
    ...classifiers.flatMap(({ classifier, results }) =>
      results.map(({ method, rows }) => `${classifier} after ${method}: ${rows}`),
    ),
  ];
}

/** Stored objects as JSON: text where they are JSON themselves, and otherwise base64. */
export function packObjects(entries) {
  return Object.fromEntries(
    entries.map(([key, bytes]) => [key, bytes.toString(key.endsWith('.json') ? 'utf8' : 'base64')]),
  );
}

export function unpackObjects(packed) {
  return Object.entries(packed).map(([key, text]) => [
    key,
    Buffer.from(text, key.endsWith('.json') ? 'utf8' : 'base64'),
  ]);
}

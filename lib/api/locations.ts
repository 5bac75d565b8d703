import type { Stats } from 'node:fs';
import { access, constants, stat } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { EvenkeelError } from '../errors.js';
import { refuseUnwritable } from '../formats/output-format.js';
import type { Output } from '../stages/assemble.js';
import { type FileInput, findFolder } from '../stages/open/input.js';
import { notFound, outputExists } from '../store/faults.js';
import { withFileErrors } from '../store/folder-store.js';
import { RoutingStore } from '../store/routing-store.js';
import { isS3 } from '../store/s3-location.js';
import { printable } from '../wording.js';

const store = new RoutingStore();

function locate(path: string): string {
  return isS3(path) ? path : resolve(path);
}

export async function findInput(path: string): Promise<FileInput> {
  const name = printable(path);
  const location = locate(path).replace(/(.)\/+$/, '$1');
  const file = /^s3:\/\/[^/]*$/.test(location) ? undefined : await store.head(location);
  const input = file ? { name, file } : await findFolder(store, name, location, ['evenkeel.json']);
  if (input) return input;
  if (isS3(path) || !(await statOf(path))) throw notFound(path);
  throw new EvenkeelError(
    'UNSUPPORTED_FORMAT',
    `${name} is neither a regular file nor a folder with files in it. Save the table to a file first.`,
  );
}

/** Refuses, before any work is done, outputs that could not or must not be written. They are keyed by option. */
export async function checkOutputs(
  paths: Record<string, unknown>,
  inputs: FileInput[],
  replace = false,
): Promise<(Output | undefined)[]> {
  const outputs: (Output | undefined)[] = [];
  for (const [option, path] of Object.entries(paths)) {
    if (path === undefined && option !== 'output') outputs.push(undefined);
    else if (typeof path !== 'string' || path === '')
      throw new EvenkeelError('INVALID_OPTION', `--${option} must be a path.`);
    else if (outputs.some((other) => other?.location === locate(path))) {
      throw new EvenkeelError(
        'BAD_OUTPUT',
        `--${option} names a file that this job writes already. Choose another name.`,
      );
    } else {
      for (const input of inputs) await checkOutput(path, input, replace);
      outputs.push({ location: locate(path), name: path, replace });
    }
  }
  return outputs;
}

async function checkOutput(path: string, input: FileInput, replace: boolean): Promise<void> {
  const location = locate(path);
  const [output, source] = await Promise.all([statOf(location), statOf(input.file.location)]);
  if (
    location === input.file.location ||
    (output && output.ino === source?.ino && output.dev === source.dev)
  ) {
    throw new EvenkeelError(
      'OUTPUT_IS_INPUT',
      `${printable(path)} is the input, which is never overwritten. Choose another name.`,
    );
  }
  if (input.parts && location.startsWith(`${input.file.location}/`)) {
    throw new EvenkeelError(
      'OUTPUT_IS_INPUT',
      `${printable(path)} lies inside the input folder, and would become one of its parts. Choose another place.`,
    );
  }
  refuseUnwritable(path);
  if (/[\\/]$/.test(path) || (output && !output.isFile())) {
    throw new EvenkeelError(
      'BAD_OUTPUT',
      `${printable(path)} is not a regular file. Give the output a file name.`,
    );
  }
  if (!replace && (await store.head(location))) throw outputExists(path);
  if (!isS3(location)) await requireWritable(location);
}

async function requireWritable(location: string): Promise<void> {
  let folder = dirname(location);
  while (!(await statOf(folder)) && folder !== dirname(folder)) folder = dirname(folder);
  await withFileErrors(location, () => access(`${folder}/`, constants.W_OK));
}

function statOf(path: string): Promise<Stats | undefined> {
  return stat(path).catch(() => undefined);
}

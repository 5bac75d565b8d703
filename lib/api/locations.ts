import type { Stats } from 'node:fs';
import { access, constants, stat } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { EvenkeelError } from '../errors.js';
import { keysInPath } from '../formats/folder-keys.js';
import type { InputPart } from '../formats/input.js';
import { describeLake, lakeOf, snapshotOf } from '../formats/lakes/all.js';
import { refuseUnwritable } from '../formats/output-format.js';
import { mention, say } from '../messages.js';
import { invalidOption } from '../options/option.js';
import type { RunOptions } from '../runtime/run-options.js';
import { findFile, findFolder, inputOf, isHidden } from '../stages/open/folders.js';
import { type FileInput, partsOf } from '../stages/open/input.js';
import { lakeAmong, refuseInsideLake, unreadLake } from '../stages/open/lakes.js';
import type { Output } from '../stages/output/assemble.js';
import { earlierParts } from '../stages/output/folder.js';
import { notFound, outputExists } from '../store/faults.js';
import { withFileErrors } from '../store/folder-store.js';
import { isWithin, pathWithin, withSlashes } from '../store/paths.js';
import { RoutingStore } from '../store/routing-store.js';
import { isS3 } from '../store/s3-location.js';
import type { ObjectInfo } from '../store/store.js';
import { plural, printable } from '../wording.js';

const store = new RoutingStore();

function locate(path: string): string {
  return isS3(path) ? path : resolve(path);
}

/** One table from a file, a folder or a glob, or from several of those, in the order given. */
export async function findTable(paths: string | readonly string[]): Promise<FileInput> {
  const given = [paths].flat();
  if (given.length === 0 || given.some((path) => typeof path !== 'string' || path === ''))
    throw invalidOption('The input must be a path, or a list of paths.');
  const matches = await Promise.all(given.map(matchGlob));
  if (given.length === 1 && !matches[0]) return findInput(given[0]);
  const [parts, checked] = [[] as ObjectInfo[], new Set<string>()];
  for (const [at, path] of given.entries()) {
    const input = matches[at] ? undefined : await findInput(path);
    // As when a shell has expanded a pattern.
    const folder = input && !input.parts && dirname(input.file.location);
    if (folder && !checked.has(folder))
      await refuseInsideLake(store, input.name, input.file.location);
    if (folder) checked.add(folder);
    if (input) refuseWithoutLog(input);
    for (const part of matches[at] ?? input?.parts ?? [(input as FileInput).file]) parts.push(part);
  }
  const locations = parts.map(({ location }) => location);
  if (new Set(locations).size < parts.length)
    throw invalidOption(
      'The inputs name one file twice, so its rows would count twice. Name it once.',
    );
  if (new Set(locations.map(isS3)).size > 1)
    throw invalidOption('The inputs must be all local, or all in S3.');
  const name = printable(
    given.length > 1 ? `${given[0]} and ${plural(given.length - 1, 'other')}` : given[0],
  );
  return { ...inputOf(name, commonFolder(locations), parts), given };
}

/** Among several inputs, a lake's files are read as a plain folder's are. */
function refuseWithoutLog(input: FileInput): void {
  const snapshot = snapshotOf(input);
  if (!snapshot) return;
  const lake = lakeOf(snapshot);
  const needsLog = ({ keys, deleted, span }: InputPart): boolean =>
    deleted !== undefined ||
    !isDeepStrictEqual(
      new Map(keys),
      new Map(keysInPath(pathWithin(input.file.location, span.location))),
    );
  if (lake.reader.mapsColumns(snapshot.schema) || partsOf(input).some(needsLog))
    throw invalidOption(
      `${input.name} is ${describeLake(lake)} whose files mean nothing without its log, so it cannot be one of several inputs. Pass it alone.`,
    );
}

/** Undefined where the path is no pattern, or names something as it stands. */
async function matchGlob(path: string): Promise<ObjectInfo[] | undefined> {
  const location = locate(path);
  const at = path.search(/[*?[{]/);
  if (at < 0 || (isS3(path) ? await store.head(path) : await statOf(path))) return undefined;
  const start = path.slice(0, at).search(/[^\\/]*$/);
  const folder = locate(path.slice(0, start) || '.').replace(/\/$/, '');
  const matches = (await import('picomatch')).default(
    isS3(path) ? path.slice(start) : withSlashes(path.slice(start)),
  );
  const relative = (file: ObjectInfo): string => pathWithin(folder, file.location);
  const all = await store.list(folder);
  const lake = lakeAmong(all.map(relative));
  if (lake && all.some((file) => matches(relative(file))))
    throw unreadLake(printable(path), 'reaches into', lake);
  const found = all.filter(
    (file) => file.size > 0 && matches(relative(file)) && !relative(file).split('/').some(isHidden),
  );
  if (found.length > 0) await refuseInsideLake(store, printable(path), folder);
  if (found.length === 0 && !isS3(location)) throw notFound(path);
  return found.length > 0 ? found : undefined;
}

/** Above any key=value folder, so that those become columns. */
function commonFolder(locations: string[]): string {
  const common = locations.reduce((a, b) =>
    a.slice(
      0,
      [...b, ''].findIndex((_, at) => a[at] !== b[at] || at === b.length),
    ),
  );
  return common.replace(/[\\/][^\\/]*$/, '').replace(/([\\/][^\\/=]+=[^\\/]*)+$/, '');
}

export async function findInput(path: string): Promise<FileInput> {
  const name = printable(path);
  const location = locate(path).replace(/(.)\/+$/, '$1');
  const file = /^s3:\/\/[^/]*$/.test(location) ? undefined : await store.head(location);
  const input = file
    ? await findFile(store, name, file)
    : await findFolder(store, name, location, ['evenkeel.json']);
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
  { force: replace = false, workDir }: RunOptions,
  isIncremental = false,
): Promise<(Output | undefined)[]> {
  const outputs: (Output | undefined)[] = [];
  for (const [option, path] of Object.entries(paths)) {
    if (path === undefined && option !== 'output') outputs.push(undefined);
    else if (typeof path !== 'string' || path === '')
      throw new EvenkeelError('INVALID_OPTION', say`${mention(option)} must be a path.`);
    else if (outputs.some((other) => other?.location === locate(path))) {
      throw new EvenkeelError(
        'BAD_OUTPUT',
        say`${mention(option)} names a file that this job writes already. Choose another name.`,
      );
    } else {
      const folder = option === 'output' && (isIncremental || /[\\/]$/.test(path));
      const location = folder ? locate(path).replace(/\/+$/, '') : locate(path);
      for (const input of inputs) await refuseOverlap(path, location, folder, input);
      // A job that resumes may have published some outputs, and checks them itself.
      const mayReplace = replace || workDir !== undefined;
      await (folder ? checkFolder(path, location) : checkFile(path, location, mayReplace));
      // An incremental job looks into its folder itself, and replaces single partitions.
      if (isIncremental) outputs.push({ location, name: path, replace: true });
      else if (folder && (await earlierParts(store, location, path)).length > 0 && !mayReplace)
        throw outputExists(path);
      else outputs.push({ location, name: path, replace, ...(folder && { folder }) });
    }
  }
  return outputs;
}

async function refuseOverlap(
  path: string,
  location: string,
  folder: boolean,
  input: FileInput,
): Promise<void> {
  const [output, source] = await Promise.all([statOf(location), statOf(input.file.location)]);
  if (
    (location === input.file.location && !input.given) ||
    (input.parts ?? [input.file]).some(
      (part) => part.location === location || (folder && isWithin(location, part.location)),
    ) ||
    (output && !input.given && output.ino === source?.ino && output.dev === source.dev)
  ) {
    throw new EvenkeelError(
      'OUTPUT_IS_INPUT',
      `${printable(path)} is the input, which is never overwritten. Choose another name.`,
    );
  }
  if (input.parts && !input.given && isWithin(input.file.location, location)) {
    throw new EvenkeelError(
      'OUTPUT_IS_INPUT',
      `${printable(path)} lies inside the input folder, and would become one of its parts. Choose another place.`,
    );
  }
}

async function checkFolder(path: string, location: string): Promise<void> {
  refuseUnwritable(path);
  if (await store.head(location))
    throw new EvenkeelError(
      'BAD_OUTPUT',
      `${printable(path)} is a file, not a folder. Choose another name.`,
    );
  if (!isS3(location)) await requireWritable(`${location}/part`);
}

async function checkFile(path: string, location: string, replace: boolean): Promise<void> {
  const output = await statOf(location);
  refuseUnwritable(path);
  if (/[\\/]$/.test(path) || (output && !output.isFile())) {
    throw new EvenkeelError(
      'BAD_OUTPUT',
      `${printable(path)} is not a regular file. Give the output a file name, or end it with / for a folder of parts.`,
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

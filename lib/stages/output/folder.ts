// A folder of parts, as Spark, Athena and DuckDB read one. A part's name says that it is ours to replace.

import type { Planner } from '../../engine/planner.js';
import { EvenkeelError } from '../../errors.js';
import type { OutputFormat } from '../../formats/output-format.js';
import { formatNamed } from '../../formats/registry.js';
import { outputExists } from '../../store/faults.js';
import { pathWithin, withSlashes } from '../../store/paths.js';
import type { Scratch } from '../../store/scratch.js';
import type { ObjectInfo, Span, Store } from '../../store/store.js';
import { printable, quoted } from '../../wording.js';
import {
  assemble,
  assembleHere,
  type Delivery,
  type Output,
  requireLastClaim,
  withdrawParts,
} from './assemble.js';

export const SUCCESS = '_SUCCESS';
/** Set once a job has begun to replace the folder's table. */
const CLEARING_KEY = 'clearing.json';
const OURS = /^(part-\d{5}-evenkeel\.[a-z.]+|\.evenkeel-\w+\.partial)$/;

/** The parts and the mark that an earlier job left in a folder. Anything else there is refused, since readers would take it for a part. */
export async function earlierParts(
  store: Store,
  folder: string,
  name: string,
): Promise<ObjectInfo[]> {
  const files = await store.list(folder);
  const nameOf = ({ location }: ObjectInfo): string => pathWithin(folder, location);
  const ours = files.filter((file) => OURS.test(nameOf(file)) && nameOf(file)[0] !== '.');
  const foreign = files.find(
    (file) =>
      !OURS.test(nameOf(file)) &&
      nameOf(file) !== '' &&
      !(nameOf(file) === SUCCESS && ours.length > 0),
  );
  if (!foreign) return [...files.filter((file) => nameOf(file) === SUCCESS), ...ours];
  throw new EvenkeelError(
    'BAD_OUTPUT',
    `${printable(name)} holds ${quoted(nameOf(foreign))}, which evenkeel did not write and never deletes. Choose a new or an empty folder.`,
  );
}

/** The mark goes first, so that it never stands beside half a table. Parts that are about to be `overwritten` stay. */
export async function clearFolder(
  store: Store,
  { location, name = location, replace }: Output,
  overwritten: readonly string[] = [],
): Promise<void> {
  const earlier = await earlierParts(store, location, name);
  if (earlier.length > 0 && !replace) throw outputExists(name);
  const spared = new Set(overwritten.map(withSlashes));
  for (const file of earlier)
    if (!spared.has(withSlashes(file.location))) await store.remove(file.location);
}

/** After a failure, it leaves the earlier table whole or no part at all. A resumed job writes its parts again. */
export async function withdrawFolder(scratch: Scratch, folder: string): Promise<void> {
  await withdrawParts(scratch, folder);
  if (!(await scratch.has(CLEARING_KEY)) || (await scratch.store.head(`${folder}/${SUCCESS}`)))
    return;
  for (const { location } of await scratch.store.list(folder))
    if (OURS.test(pathWithin(folder, location))) await scratch.store.remove(location);
}

/** Writes an output's files, and the others that go with it. The output, or a folder's mark, appears last. */
export async function deliver(
  planner: Planner,
  output: Output,
  format: OutputFormat,
  files: Span[][],
  others: Delivery[] = [],
): Promise<void> {
  if (!output.folder) return assemble(planner, [{ spans: files[0], output }, ...others]);
  const named = formatNamed(format.format).extensions;
  const extension =
    (named.includes(format.extension) ? format.extension : named[0]) + (format.gzip ? '.gz' : '');
  const within = (name: string): Output => ({
    ...output,
    location: `${output.location}/${name}`,
    folder: false,
  });
  const parts = files.map((spans, at) => ({
    spans,
    output: within(`part-${String(at).padStart(5, '0')}-evenkeel.${extension}`),
  }));
  const mark = await planner.once('mark', (key) =>
    planner.scratch.putBytes(key, Buffer.from(`${JSON.stringify({ parts: parts.length })}\n`)),
  );
  // S3 fails or drops an upload whose key is deleted while it is open. So parts are overwritten, and the mark's upload begins last.
  const clear = async (): Promise<void> => {
    const { scratch } = planner;
    await requireLastClaim(scratch.store, output);
    await scratch.putJson(CLEARING_KEY, true);
    await clearFolder(
      scratch.store,
      output,
      parts.map((part) => part.output.location),
    );
  };
  await assemble(planner, [...parts, ...others], clear);
  await assembleHere(planner, { spans: [mark], output: within(SUCCESS) });
}

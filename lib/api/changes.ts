import { readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { type Field, tableFromIPC } from 'apache-arrow';
import { resample } from '../commands/resample/index.js';
import type { Settings } from '../commands/settings/settings.js';
import { type Batch, encodeBatch } from '../formats/columnar/batch.js';
import {
  normalize,
  normalizeFields,
  refuseRepeatedNames,
} from '../formats/columnar/compute/normalize.js';
import { decodeSchema } from '../formats/columnar/ipc/schema-message.js';
import { declare } from '../formats/columnar/metadata/declare.js';
import { emptyInput, unreadable } from '../formats/faults.js';
import type { OpenedInput } from '../formats/input.js';
import { methodNamed } from '../methods/registry.js';
import type { JobControls } from '../runtime/runner.js';
import type { Threads } from '../runtime/thread-pool.js';
import { fitsOneThread, Workspace } from '../runtime/workspace.js';
import { FolderStore } from '../store/folder-store.js';
import { MemoryStore } from '../store/memory-store.js';
import type { Scratch } from '../store/scratch.js';
import type { Span } from '../store/store.js';
import type { DeclaredColumn } from '../table/schema.js';
import { parseOptions } from './files.js';
import { type Handed, handOver } from './hand-over.js';
import { describeExcerpt, type Excerpt, narrowed, withUnsent } from './needed-columns.js';

/** What messages call a table that the caller holds. */
export const TABLE_NAME = 'The table';
/** Up to this size, passing rows to other threads through files costs more than they save. */
const MAX_INLINE_BYTES = 6 * 2 ** 20;
/** A larger table leaves its threads holding more memory than their start is worth. */
const MAX_WARM_BYTES = 256 * 2 ** 20;

/** A file of whole Arrow IPC streams, one after another, in a folder that the caller removes. */
export interface BlockFile {
  path: string;
  ends: number[];
  /** New floats get all their digits, however few the real ones have. */
  unrounded?: boolean;
  /** Where it holds only some of the table's columns: the names of all, and a stream of some whole rows. */
  whole?: { names: string[]; excerpt?: string };
}

/** Resamples a table that another process holds. Its changes are left as files beside the blocks. */
export async function findChanges(
  file: BlockFile,
  options: object,
  controls: JobControls,
  warm: Threads,
): Promise<Handed> {
  const { settings, run } = parseOptions(resample, options);
  const bytes = file.ends.at(-1);
  if (!bytes) throw emptyInput(TABLE_NAME);
  // Evolution can take long on any table, and only a thread can be stopped in mid-task.
  const evolves = settings.steps.some(({ method }) => 'evaluations' in methodNamed(method).options);
  const inline = fitsOneThread(bytes, run, MAX_INLINE_BYTES) && !evolves;
  const work = async (space: Workspace): Promise<Handed> => {
    const { scratch } = space;
    const input = await openBlocks(scratch, file, settings);
    const { names, excerpt: path } = file.whole ?? {};
    const excerpt = path === undefined ? undefined : readExcerpt(path, settings);
    const sent = input.source.columns.map(({ name }) => name);
    const outcome = await space.run(
      {
        command: 'resample',
        input,
        settings: names ? narrowed(settings, names, sent) : settings,
        changesOnly: true,
        inArrays: true,
      },
      bytes,
      controls,
      bytes <= MAX_WARM_BYTES ? warm : undefined,
    );
    const withClasses = outcome.training?.offsets !== undefined;
    const handed = await handOver(scratch, outcome, file.path, withClasses);
    return excerpt ? { ...handed, summary: withUnsent(handed.summary, excerpt) } : handed;
  };
  if (!inline) return Workspace.onDisk(undefined, { ...run, workDir: dirname(file.path) }, work);
  const sized = { ...run, blockSize: run.blockSize ?? MAX_INLINE_BYTES };
  return work(Workspace.inMemory(sized, await storeHolding(file.path)));
}

let inlineBuffer: Uint8Array | undefined;

/** Calls come one at a time, and fresh memory for each would cost page faults and collections. */
async function storeHolding(location: string): Promise<MemoryStore> {
  inlineBuffer ??= new Uint8Array(MAX_INLINE_BYTES);
  const [buffer, store] = [inlineBuffer, new MemoryStore()];
  const bytes = await new FolderStore().get({ location }, (length) => buffer.subarray(0, length));
  await store.put(location, bytes, { immutable: true });
  return store;
}

function readExcerpt(path: string, settings: Settings): Excerpt {
  let batch: Batch;
  try {
    batch = normalize(tableFromIPC(readFileSync(path)));
  } catch (error) {
    throw unreadable(TABLE_NAME, 'Arrow', error);
  }
  return describeExcerpt(batch, declareFrame(batch.fields, settings), settings);
}

/** The blocks are used where they lie, unless they have types that must be converted first. */
async function openBlocks(
  scratch: Scratch,
  { path, ends, unrounded }: BlockFile,
  settings: Settings,
): Promise<OpenedInput> {
  const spans: Span[] = ends.map((end, at) => ({ location: path, start: ends[at - 1] ?? 0, end }));
  try {
    const first = await scratch.store.get(spans[0]);
    const schema = decodeSchema(first.subarray(8));
    const fields = normalizeFields(schema.fields, false);
    refuseRepeatedNames(fields);
    if (String(fields) !== String(schema.fields))
      for (const [at, span] of spans.entries())
        spans[at] = await scratch.putBytes(
          `input/${at}`,
          encodeBatch(normalize(tableFromIPC(await scratch.store.get(span)))),
        );
    return {
      source: {
        name: TABLE_NAME,
        kind: 'columnar',
        format: 'arrow',
        columns: declareFrame(fields, settings).map((column) => ({ ...column, unrounded })),
        notes: [],
      },
      spans,
    };
  } catch (error) {
    throw unreadable(TABLE_NAME, 'Arrow', error);
  }
}

/** A frame's integers and categories are what they say, unless `newIds` asks to find the identifiers among the integers. */
function declareFrame(fields: readonly Field[], { newIds }: Settings): DeclaredColumn[] {
  return fields.map(declare).map((column) => ({
    ...column,
    fixed: column.type === 'categorical' || (column.type === 'integer' && newIds === 'copy'),
  }));
}

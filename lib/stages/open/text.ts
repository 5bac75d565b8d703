import { isUtf8 } from 'node:buffer';
import pMap from 'p-map';
import type { Planner } from '../../engine/planner.js';
import { defineTask } from '../../engine/task.js';
import { EvenkeelError } from '../../errors.js';
import { type FolderKey, folderKeysOf, keyColumns } from '../../formats/folder-keys.js';
import type { InputPart, OpenedInput } from '../../formats/input.js';
import type { ReadOptions } from '../../formats/options.js';
import { outputFormatFor } from '../../formats/output-format.js';
import { FORMATS, formatNamed, textFormatOf } from '../../formats/registry.js';
import type { TextSource } from '../../formats/source.js';
import { type Span, type Store, spanBytes } from '../../store/store.js';
import { quoted } from '../../wording.js';
import type { ReadPlan } from '../blocks/read-plan.js';
import { BlockReader } from '../blocks/reader.js';
import { parseCost } from '../blocks/speeds.js';
import { alignBodies, likelyRecordPerLine } from './align.js';
import { discoverColumns } from './discover.js';
import { sniffText } from './sniff.js';

/** A sparse block may grow to this many times its size when it is made dense. */
const MAX_EXPANSION = 2;

export interface Sniffed {
  source: TextSource;
  /** Each part's rows, and the lines above them. */
  bodies: (Span & { firstLine: number })[];
}

/** Null where the top of a part is not UTF-8. */
export function sniffParts(
  planner: Planner,
  name: string,
  parts: InputPart[],
  options: ReadOptions,
): Promise<Sniffed | null> {
  const { store } = planner.scratch;
  return planner.once('sniff', async () => {
    // Guess from the largest part, since another may hold a header and no rows.
    const largest = parts.reduce((a, b) => (b.span.end > a.span.end ? b : a));
    const source = await sniffText(store, largest, options);
    if (!source) return null;
    const sources = await pMap(
      parts,
      (part) => (part === largest ? source : sniffLike(store, part, source, largest.name)),
      { concurrency: 16 },
    );
    if (!sources.every((each) => each !== undefined)) return null;
    const bodies = sources.map(({ preamble, preambleLines }, at) => ({
      ...parts[at].span,
      start: preamble.end,
      firstLine: preambleLines,
    }));
    return { source: { ...source, name }, bodies };
  });
}

/** Another part of the same folder, which must have the same columns. */
async function sniffLike(
  store: Store,
  part: InputPart,
  { format, dialect, columns }: TextSource,
  first: string,
): Promise<TextSource | undefined> {
  const { delimiter, decimal, header } = dialect;
  const settled = Object.entries({
    delimiter,
    decimal,
    header,
    escape: dialect.escape ? 'backslash' : 'quote',
  }).filter(([option]) => option in formatNamed(format).options);
  const partSource = await sniffText(store, part, {
    format,
    ...Object.fromEntries(settled),
  } as ReadOptions);
  if (!partSource || JSON.stringify(partSource.columns) === JSON.stringify(columns))
    return partSource;
  const longer = partSource.columns.length > columns.length ? partSource.columns : columns;
  const differing = longer.find(
    (_, at) => JSON.stringify(partSource.columns[at]) !== JSON.stringify(columns[at]),
  );
  throw new EvenkeelError(
    'MALFORMED_INPUT',
    `${part.name} has other columns than ${first}, from ${quoted(differing?.name ?? '')} on. Parts of text must have the same columns in the same order.`,
  );
}

export async function openText(
  planner: Planner,
  parts: InputPart[],
  { source, bodies }: Sniffed,
  plan: ReadPlan,
  mayGuess: boolean,
): Promise<OpenedInput> {
  const { blockBytes } = planner.sizing;
  // Folders' keys are written into the rows before the scan.
  const unchecked =
    mayGuess &&
    parts.every(({ keys }) => keys.length === 0) &&
    (await likelyRecordPerLine(planner, source, bodies));
  const cutTo = async (
    bytes: number,
    cutSource: TextSource,
  ): Promise<OpenedInput & { blocks: Span[][] }> => {
    const blocks = await alignBodies(
      planner,
      bodies.map(({ firstLine: _, ...span }) => span),
      unchecked ? { ...cutSource.dialect, quotes: '' } : cutSource.dialect,
      bytes,
    );
    let firstBlock = 0;
    const origins = blocks.map(({ length }, at) => {
      firstBlock += length;
      return {
        name: parts[at].name,
        firstBlock: firstBlock - length,
        firstLine: bodies[at].firstLine,
      };
    });
    return {
      source: cutSource,
      spans: blocks.flat(),
      unchecked,
      blocks,
      parts: parts[0].name === cutSource.name ? undefined : origins,
    };
  };

  // A sparse ARFF row takes at least a few bytes.
  let opened = await cutTo(
    source.sparse ? Math.min(blockBytes, (64 * blockBytes) / source.columns.length) : blockBytes,
    source,
  );
  if (source.columns.length === 0) {
    const converts = plan.output !== undefined && !outputFormatFor(plan.output, source).passthrough;
    const { lines, ...found } = await discoverColumns(planner, opened, {
      staysSparse: plan.sparse,
      converts,
    });
    const expansion =
      (2 * (found.denseColumns ?? found.columns).length * lines) / spanBytes(bodies);
    opened =
      expansion > MAX_EXPANSION
        ? await cutTo((MAX_EXPANSION * blockBytes) / expansion, { ...source, ...found })
        : { ...opened, source: { ...source, ...found } };
  }
  const { blocks, ...plain } = opened;
  return withFolderKeys(
    planner,
    plain,
    parts.flatMap((part, at) => blocks[at].map((span) => ({ ...part, span }))),
  );
}

export const addKeysTask = defineTask(
  'add-keys',
  'read',
  async (
    { source, keys }: { source: TextSource; keys: FolderKey[] },
    part: InputPart,
    { scratch, key },
  ): Promise<Span> => {
    const reader = new BlockReader(scratch, source);
    const { codec } = reader;
    const block = await reader.read(part.span);
    // The scan will meet the same bytes, and have the input opened again.
    if (!isUtf8(block as Uint8Array)) return part.span;
    const scan = codec.scan(block, -1);
    if ('fault' in scan)
      throw new EvenkeelError(
        scan.fault.code,
        `${part.name}, in a row: ${scan.fault.message} Pass that file alone to learn the line.`,
      );
    return scratch.putBytes(
      key,
      codec.withColumns(
        block,
        keyColumns(keys, part, scan.labelCodes.length, source.columns),
      ) as Uint8Array,
    );
  },
  ({ source }, { span }) => ({
    seconds: 2 * parseCost(source, span).seconds,
    bytes: 2 * spanBytes([span]),
    result: span,
  }),
);

/** Writes the values of key=value folders into the rows, as further columns. */
async function withFolderKeys(
  planner: Planner,
  opened: OpenedInput,
  blocks: InputPart[],
): Promise<OpenedInput> {
  const source = opened.source as TextSource;
  const keys = blocks.length > 0 ? folderKeysOf(blocks) : [];
  const added = keyColumns(keys, blocks[0], 0, source.columns);
  if (added.length === 0) return opened;
  const format = textFormatOf(source);
  if (!format.holds.folderKeys) {
    const able = FORMATS.filter(({ holds }) => holds.folderKeys).map(({ name }) => name);
    throw new EvenkeelError(
      'UNSUPPORTED_FORMAT',
      `${source.name}: key=value folders can hold ${able.join(', ')}, but not ${source.format}.`,
    );
  }
  const { scratch } = planner;
  const spans = await planner.map(addKeysTask, { source, keys }, blocks);
  const preamble = await planner.once('preamble', async (key) => {
    const original = await scratch.store.get(source.preamble);
    return scratch.putBytes(key, format.extendPreamble?.(original, source, added) ?? original);
  });
  return {
    ...opened,
    spans,
    source: {
      ...source,
      preamble,
      columns: [
        ...source.columns,
        ...added.map(({ name }) => ({ name, incidental: true, folderKey: true })),
      ],
    },
  };
}

import pMap from 'p-map';
import type { Planner } from '../../engine/planner.js';
import { EvenkeelError } from '../../errors.js';
import { detectColumnar } from '../../formats/detect.js';
import { emptyInput, noRowMeets } from '../../formats/faults.js';
import type { Condition } from '../../formats/filter/condition.js';
import { parseCondition } from '../../formats/filter/parse.js';
import { keysHoldingTimes, partsThatMayMeet } from '../../formats/filter/partitions.js';
import type { ColumnarFormat } from '../../formats/format.js';
import type { InputPart, OpenedInput } from '../../formats/input.js';
import { declaredFields, snapshotOf } from '../../formats/lakes/all.js';
import { type ReadOptions, refuseOtherOptions } from '../../formats/options.js';
import { formatNamed } from '../../formats/registry.js';
import type { Source } from '../../formats/source.js';
import { distinct, type Message, say } from '../../messages.js';
import { spanBytes } from '../../store/store.js';
import type { ReadPlan } from '../blocks/read-plan.js';
import { depthFor } from '../blocks/read-plan.js';
import { SAMPLED_BLOCKS, sampleBody } from './align.js';
import { type FileInput, partsOf, withOptionalColumns } from './input.js';
import { openText, sniffParts } from './text.js';
import { transcode } from './transcode.js';
import { needsUnpacking, unpackTask } from './unpack.js';

/**
 * How a large CSV is cut. `guess` saves a pass, but its blocks may be `unchecked`. `sample` opens a
 * plain file only at evenly spaced places, so that `bytes` is more than the blocks hold.
 */
export type Cutting = 'exact' | 'guess' | 'sample';

type Measured = OpenedInput & { bytes: number };

/** An input's files, as they can be read by range. */
interface UnpackedInput {
  parts: InputPart[];
  convertedFrom?: string;
  notes: Message[];
  workbook?: true;
}

/** Finds an input's format and cuts it into blocks. */
export async function openFile(
  planner: Planner,
  input: FileInput,
  options: ReadOptions,
  plan: ReadPlan,
  cutting: Cutting,
): Promise<Measured> {
  const all = partsOf(input);
  // Blocks that are rewritten must end where records do.
  const safe = cutting === 'guess' && (options.where || options.columns) ? 'exact' : cutting;
  if (!options.where || all.length === 0)
    return openParts(planner, input, all, options, plan, safe);
  const [condition, snapshot] = [parseCondition(options.where), snapshotOf(input)];
  const fields = snapshot && declaredFields(snapshot);
  const parts = partsThatMayMeet(condition, all, fields);
  if (parts.length === 0) throw noRowMeets(input.name);
  const partitions = {
    skippedFiles: all.length - parts.length,
    timed: fields ? [] : keysHoldingTimes(all),
  };
  const { transcode, ...opened } = await openParts(
    planner,
    input,
    parts,
    options,
    plan,
    safe,
    condition,
  );
  return {
    ...opened,
    partitions,
    transcode: transcode && (async () => ({ ...(await transcode()), partitions })),
  };
}

async function openParts(
  planner: Planner,
  input: FileInput,
  given: InputPart[],
  options: ReadOptions,
  plan: ReadPlan,
  cutting: Cutting,
  condition?: Condition,
): Promise<Measured> {
  const { name } = input;
  const unpacked = await unpack(
    planner,
    given.map((part) => withOptionalColumns(input, part)),
    options,
  );
  const { parts } = unpacked;
  if (parts.length === 0) throw emptyInput(name);
  const columnar = await columnarFormatOf(planner, name, parts[0], options);
  if (columnar) {
    refuseOtherOptions(name, columnar, options);
    const source: Source = {
      kind: 'columnar',
      name,
      format: columnar.name,
      columns: [],
      notes: [],
    };
    const byColumn = plan.dropsOnly && depthFor(plan, source) !== 'values';
    const snapshot = snapshotOf(input);
    const schema = snapshot && { lake: snapshot.lake, schema: snapshot.schema };
    return measured(await columnar.open(planner, name, parts, { byColumn, schema, condition }));
  }

  const open = (text: UnpackedInput): Promise<Measured | undefined> =>
    openAsUtf8(planner, input, text, options, plan, cutting);
  const openCopy = async (): Promise<Measured> => {
    const copy = await transcode(planner, parts, options.encoding !== undefined);
    return (await open({ ...copy, notes: [...unpacked.notes, ...copy.notes] })) as Measured;
  };
  const opened = await open(unpacked);
  return opened ? { ...opened, transcode: openCopy } : openCopy();
}

/** Undefined where the top of a part is not UTF-8. */
async function openAsUtf8(
  planner: Planner,
  input: FileInput,
  { parts, convertedFrom, notes, workbook }: UnpackedInput,
  options: ReadOptions,
  plan: ReadPlan,
  cutting: Cutting,
): Promise<Measured | undefined> {
  // A workbook has used up its options.
  const sniffed = await sniffParts(planner, input.name, parts, workbook ? {} : options);
  if (!sniffed) return undefined;
  const source = {
    ...sniffed.source,
    convertedFrom,
    workbook,
    notes: [...notes, ...sniffed.source.notes],
  };
  const bytes = spanBytes(sniffed.bodies);
  if (
    cutting === 'sample' &&
    !input.parts &&
    source.format === 'csv' &&
    bytes > 2 * SAMPLED_BLOCKS * planner.sizing.blockBytes
  ) {
    const spans = await sampleBody(planner, source, sniffed.bodies[0]);
    if (spans.length > 0) return { source, spans, bytes };
  }
  return measured(
    await openText(planner, parts, { ...sniffed, source }, plan, cutting === 'guess'),
  );
}

function measured(opened: OpenedInput): Measured {
  return { ...opened, bytes: spanBytes(opened.spans) };
}

/** Undefined for text. A --format that the first bytes contradict is refused. */
async function columnarFormatOf(
  planner: Planner,
  name: string,
  { span }: InputPart,
  { format: named }: ReadOptions,
): Promise<ColumnarFormat | undefined> {
  const detected = await planner.once('format', async () => {
    const magic = await planner.scratch.store.get({ ...span, end: Math.min(8, span.end) });
    return detectColumnar(magic)?.name;
  });
  if (named && (detected ? detected !== named : formatNamed(named).kind === 'columnar')) {
    throw new EvenkeelError(
      'MALFORMED_INPUT',
      say`${name} is not in the format that {format} names. Drop the option, or check the file.`,
    );
  }
  return detected ? (formatNamed(detected) as ColumnarFormat) : undefined;
}

async function unpack(
  planner: Planner,
  given: InputPart[],
  options: ReadOptions,
): Promise<UnpackedInput> {
  const needed = await planner.once('packing', () =>
    pMap(given, (part) => needsUnpacking(planner.scratch.store, part, options), {
      concurrency: 16,
    }),
  );
  const results = await planner.map(
    unpackTask,
    options,
    given.filter((_, at) => needed[at]),
  );
  for (const warning of results.flatMap(({ sheet }) => sheet?.warnings ?? []))
    planner.warn(warning);
  let next = 0;
  const parts = given.map((part, at) =>
    needed[at] ? { ...part, span: results[next++].span } : part,
  );
  return {
    parts: parts.filter(({ span }) => span.end > 0),
    workbook: results.filter(({ sheet }) => sheet).length === given.length || undefined,
    convertedFrom: results[0]?.convertedFrom,
    notes: distinct(results.flatMap(({ notes }) => notes)),
  };
}

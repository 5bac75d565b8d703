import { type Ensemble, parseEnsemble, vote } from '../../classifiers/c45/ensemble.js';
import { type DecisionNode, mapTests } from '../../classifiers/c45/tree.js';
import type { Planner } from '../../engine/planner.js';
import { defineTask } from '../../engine/task.js';
import { EvenkeelError } from '../../errors.js';
import type { AddedColumn } from '../../formats/added-columns.js';
import type { Source } from '../../formats/source.js';
import { message } from '../../messages.js';
import { type Confusion, emptyConfusion } from '../../metrics/confusion.js';
import type { Scratch } from '../../store/scratch.js';
import { UNLABELLED } from '../../table/classes.js';
import type { Feature } from '../../table/schema.js';
import { listed } from '../../wording.js';
import { columnsOfFeatures } from '../blocks/features.js';
import { BlockReader } from '../blocks/reader.js';
import { type Block, labelsOf, type Table } from '../blocks/table.js';
import type { FileInput } from '../open/input.js';

interface Shared {
  source: Source;
  model: FileInput;
  features: Feature[];
  /** For each of the table's classes, its place in the confusion matrix. */
  places: number[];
}

/** A model with its categories numbered, so that the trees compare numbers alone. */
interface Loaded {
  model: Ensemble;
  trees: DecisionNode[];
  numbers: Map<string, number>;
}

export function loadModel(scratch: Scratch, { name, file }: FileInput): Promise<Loaded> {
  const load = async (): Promise<Loaded> => {
    const model = parseEnsemble(name, await scratch.store.get(file));
    const numbers = new Map<string, number>();
    const numberOf = (_: number, category: string): number =>
      numbers.get(category) ?? numbers.set(category, numbers.size).size - 1;
    return {
      model,
      numbers,
      trees: model.trees.map((tree) => mapTests(tree, (_, value) => value, numberOf)),
    };
  };
  return scratch.cached('model', load, () => 8 * file.size);
}

export function predictionColumns(classes: string[]): AddedColumn[] {
  return [
    { name: '_prediction', type: 'text', names: classes, values: new Uint16Array(0) },
    { name: '_vote', type: 'real', values: new Float64Array(0) },
  ];
}

export const predictTask = defineTask(
  'predict',
  'predict',
  async (
    { source, model: file, features, places }: Shared,
    block: Block,
    { scratch, key },
  ): Promise<{ key: string; confusion: Confusion; predicted: number[] }> => {
    const { model, trees, numbers } = await loadModel(scratch, file);
    const reader = new BlockReader(scratch, source);
    const { codec } = reader;
    const bytes = await reader.read(block.span, {
      columns: columnsOfFeatures(features),
    });
    const values = codec.features(bytes, features);
    for (const [axis, { column, categorical }] of features.entries()) {
      if (!categorical) continue;
      const names = codec.categories(bytes, column);
      for (let at = axis; at < values.length; at += features.length) {
        if (!Number.isNaN(values[at]))
          values[at] = numbers.get(names.get(values[at]) as string) ?? -1;
      }
    }
    const { winners, shares } = vote(trees, values, features.length, model.classes.length);
    const confusion = emptyConfusion(
      Math.max(model.classes.length, ...places.map((place) => place + 1)),
    );
    const labels = await labelsOf(scratch, block);
    const predicted = confusion.map(() => 0);
    for (let row = 0; row < labels.length; row++) {
      predicted[winners[row]]++;
      if (labels[row] < UNLABELLED) confusion[places[labels[row]]][winners[row]]++;
    }
    await scratch.putArrays(key, { _prediction: winners, _vote: shares });
    return { key, confusion, predicted };
  },
);

/** The model's features among a file's columns, by name. A repeated name takes its columns in order. */
export function matchFeatures(source: Source, model: Pick<Ensemble, 'features'>): Feature[] {
  const names: (string | undefined)[] = source.columns.map(({ name }) => name);
  const features = model.features.map(({ name, type }) => {
    const column = names.indexOf(name);
    if (column >= 0) names[column] = undefined;
    return { column, categorical: type === 'categorical' };
  });
  const absent = model.features.filter((_, at) => features[at].column < 0).map(({ name }) => name);
  if (absent.length > 0) {
    throw new EvenkeelError(
      'UNKNOWN_COLUMN',
      `${source.name} lacks columns that the model needs: ${listed(absent)}. Give it the columns of the training file.`,
    );
  }
  return features;
}

/** Classifies every row. `classes` names the confusion matrix's rows: the model's, then any it never saw. */
export async function predictTable(
  planner: Planner,
  table: Table,
  file: FileInput,
  model: Ensemble,
): Promise<{ keys: string[]; classes: string[]; confusion: Confusion; predicted: number[] }> {
  const { source, schema, blocks } = table;
  const features = matchFeatures(source, model);
  const worded = features.filter(
    ({ column, categorical }) =>
      !categorical && !['integer', 'real', 'empty'].includes(schema.columns[column].type),
  );
  if (worded.length > 0) {
    const names = listed(worded.map(({ column }) => schema.columns[column].name));
    planner.warn(
      message`NUMBERS_EXPECTED: The model expects numbers in ${names}. Cells there that hold none count as missing.`,
    );
  }
  const classes = [...new Set([...model.classes, ...table.classes])];
  const places = table.classes.map((name) => classes.indexOf(name));
  return planner.reduce(
    predictTask,
    { source, model: file, features, places },
    blocks,
    async (results) => {
      const keys: string[] = [];
      let confusion = emptyConfusion(classes.length);
      let predicted = classes.map(() => 0);
      for await (const result of results) {
        predicted = predicted.map((rows, label) => rows + result.predicted[label]);
        keys.push(result.key);
        confusion = confusion.map((row, actual) =>
          row.map((rows, label) => rows + result.confusion[actual][label]),
        );
      }
      return { keys, classes, confusion, predicted };
    },
  );
}

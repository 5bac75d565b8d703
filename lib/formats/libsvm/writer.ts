import { EvenkeelError } from '../../errors.js';
import { type Message, message, say } from '../../messages.js';
import { featuresOf, isNumeric } from '../../table/schema.js';
import { listed, quoted } from '../../wording.js';
import { encodeLines } from '../text/write-lines.js';
import type { OutputLayout, Writer } from '../writer.js';
import { commentOf } from './syntax.js';

/** LIBSVM holds only numbers: categories become one index each, and classes that are words get numbers. */
export function libsvmWriter(layout: OutputLayout): Writer {
  const { schema, added, vocabulary } = layout;
  const { columns, label } = schema;
  const features = featuresOf(schema);
  const worded = label >= 0 && !isNumeric(columns[label].storage);
  const placesIn = (column: number): Map<string, number> => {
    if (vocabulary[column] === null) {
      throw new EvenkeelError(
        'LIMIT_EXCEEDED',
        say`Column ${quoted(columns[column].name)} has too many categories to give each a LIBSVM index. Pass it to {ignore}.`,
      );
    }
    return new Map(vocabulary[column]?.map((name, place) => [name, place]));
  };
  let next = 1;
  const slots = features.map(({ column, categorical }) => {
    const [first, places] = [next, categorical ? placesIn(column) : undefined];
    next += places?.size ?? 1;
    return { column, first, places };
  });
  const classes = worded ? placesIn(label) : undefined;

  return {
    categoryColumns: [
      ...features.filter(({ categorical }) => categorical).map(({ column }) => column),
      ...(worded ? [label] : []),
    ],
    warnings: warningsFor(layout, [...(classes?.keys() ?? [])]),
    encode: (parts) =>
      encodeLines(layout, parts, (formatted, row) => {
        const name = formatted[label]?.at(row) ?? null;
        let line = name === null ? 'nan' : String(classes?.get(name) ?? name);
        for (const { column, first, places } of slots) {
          const cell = formatted[column].at(row);
          if (places && cell !== null) line += ` ${first + (places.get(cell) as number)}:1`;
          else if (!places && cell !== '0')
            line += ` ${first}:${cell !== null && /^-?(inf|[\d.])/.test(cell) ? cell : 'nan'}`;
        }
        const extras = added.map(({ name: addedName, type }, at) => {
          const cell = formatted[columns.length + at].at(row);
          return { name: addedName, value: type === 'text' || cell === null ? cell : Number(cell) };
        });
        return extras.length > 0 ? `${line} # ${commentOf(extras)}` : line;
      }),
    frame: () => ({ head: new Uint8Array(0) }),
  };
}

/** What LIBSVM cannot hold as it is. `numbered` are the classes that are words. */
function warningsFor({ source, schema: { columns } }: OutputLayout, numbered: string[]): Message[] {
  const namesOf = (test: (column: number) => boolean): string =>
    listed(columns.filter((_, at) => test(at)).map(({ name }) => name));
  const notices: [names: string, text: string][] = [
    [
      namesOf((at) => columns[at].role === 'ignored' && source.columns[at].type !== 'vector'),
      'has no place for ignored columns, and leaves out',
    ],
    [
      namesOf((at) => columns[at].role === 'feature' && columns[at].type === 'categorical'),
      'gets one index for each category, in sorted order, of',
    ],
    [
      namesOf((at) => columns[at].numbers !== undefined && columns[at].missing > 0),
      'has no missing values, and gets nan in',
    ],
    [listed(numbered), 'needs numbers for labels, and counts from 0 through'],
  ];

  return notices
    .filter(([names]) => names !== '')
    .map(([names, text]) => message`LIBSVM_LOSES: LIBSVM ${text} ${names}.`);
}

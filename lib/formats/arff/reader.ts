import { EvenkeelError } from '../../errors.js';
import { message } from '../../messages.js';
import { namedLikeAdded, namedLikeLabel, WEIGHT_COLUMN } from '../../table/column-names.js';
import type { DeclaredColumn } from '../../table/schema.js';
import { count, quoted } from '../../wording.js';
import type { TextTop } from '../format.js';
import type { TextLayout } from '../source.js';
import { unquote } from '../text/cells.js';
import { type Dialect, newlineIn } from '../text/dialect.js';
import { decodeText } from '../text/encoding.js';
import { isDataLine } from '../text/line-syntax.js';

export const ARFF_DIALECT: Dialect = {
  delimiter: ',',
  quotes: `'"`,
  escape: '\\',
  comment: '%',
  decimal: '.',
  newline: '\n',
  header: true,
  strictMissing: true,
};

/** One value of an ARFF line: quoted, or up to the next comma or brace. */
export const QUOTED = /'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"/.source;
const DATA_LINE = /^[ \t]*@data\b[^\r\n]*(?:\r\n|\r|\n|$)/im;

const ATTRIBUTE = new RegExp(`^@attribute\\s+(${QUOTED}|[^\\s{]+)\\s*(\\{|\\w+)`, 'i');
const TYPES = new Map<string, DeclaredColumn['type']>([
  ['{', 'categorical'],
  ['numeric', 'real'],
  ['real', 'real'],
  ['integer', 'integer'],
  ['string', 'text'],
  ['date', 'date'],
]);

/** The rows after the header that `openArff` learns the delimiter and the sparseness from. */
const SAMPLE_BYTES = 128 * 1024;

/** A line's cells, and what follows them: a weight in braces, a comment, or both. */
export function splitEnding(line: string): { row: string; weight?: string } {
  const masked = line.replace(new RegExp(QUOTED, 'g'), (cell) => 'x'.repeat(cell.length));
  const [, weight] = /,\s*\{\s*([\d.eE+-]+)\s*\}\s*(?:%.*)?$/.exec(masked.replace(/%.*/, '')) ?? [];
  const end = masked.search(weight === undefined ? /\s?%/ : /,\s*\{\s*[\d.eE+-]+\s*\}/);
  return { row: end < 0 ? line : line.slice(0, end), weight };
}

export function variantOf({ text, lines }: TextTop): 'arff' | 'keel' | undefined {
  if (!/^@relation\b/i.test(lines.find((line) => !line.startsWith('%')) ?? '')) return undefined;
  return /^[ \t]*@(inputs|outputs?)\s/im.test(text) ? 'keel' : 'arff';
}

export function endsInHeader({ text }: TextTop): boolean {
  return /^[ \t]*@attribute/im.test(text) && !DATA_LINE.test(text.slice(0, -SAMPLE_BYTES));
}

/** Reads the header of a file in Weka's ARFF, or in KEEL's variant of it. */
export function openArff({ name, bytes, text }: TextTop, format: 'arff' | 'keel'): TextLayout {
  const data = DATA_LINE.exec(text);
  if (!data)
    throw new EvenkeelError('MALFORMED_INPUT', `${name} has no @data line. It may be cut off.`);
  const lines = decodeText(bytes.subarray(0, data.index))
    .split(/\r\n|\r|\n/)
    .map((line) => line.trim());
  const columns = lines.flatMap((line, at) =>
    /^@attribute/i.test(line) ? [parseAttribute(line, `${name}, line ${count(at + 1)}`)] : [],
  );
  if (columns.length < 2)
    throw new EvenkeelError(
      'NO_FEATURES',
      `${name} declares fewer than two attributes. A table needs a label and at least one feature.`,
    );

  const bodyStart = data.index + data[0].length;
  const firstRow = /^[ \t]*[^%\s].*/m.exec(text.slice(bodyStart))?.[0].trim() ?? '';
  const delimiter =
    firstRow.includes(',') || firstRow.startsWith('{') ? ',' : firstRow.includes('\t') ? '\t' : ' ';
  const output = lines.map((line) => /^@outputs?\s+(.+)/i.exec(line)?.[1]).find(Boolean);
  const declared = columns.findIndex((column) =>
    output
      ? column.name === unquote(output, ARFF_DIALECT)
      : namedLikeLabel(column.name) && column.type === 'categorical' && column.name !== 'y',
  );
  const rows = text
    .slice(bodyStart)
    .split(/[\r\n]+/)
    .filter((line) => /[%{]/.test(line) && isDataLine(line, '%'));
  if (rows.some((line) => splitEnding(line).weight !== undefined))
    columns.push({ name: WEIGHT_COLUMN, type: 'real', afterRow: true });
  const last = Math.max(
    0,
    columns.findLastIndex((column) => !namedLikeAdded(column.name)),
  );
  return {
    format,
    columns,
    label: declared >= 0 ? declared : last,
    dialect: { ...ARFF_DIALECT, delimiter, newline: newlineIn(text) },
    sparse: rows.some((line) => line.trimStart()[0] === '{' || splitEnding(line).row !== line),
    bodyStart,
    notes:
      declared >= 0
        ? []
        : [
            message`LABEL_IS_LAST: Attribute ${quoted(columns[last].name)} is the label unless {label} names another, since it is the last.`,
          ],
  };
}

function parseAttribute(line: string, place: string): DeclaredColumn {
  const [, attribute, word = ''] = ATTRIBUTE.exec(line) ?? [];
  const type = TYPES.get(word.toLowerCase());
  if (type) return { name: unquote(attribute, ARFF_DIALECT), type, ...firstValueOf(line, word) };
  throw new EvenkeelError(
    'MALFORMED_INPUT',
    `${place}: ${quoted(line)} needs a name, and a type that is numeric, integer, real, string, date or a list in braces.`,
  );
}

/** A sparse row leaves out a nominal attribute's first value. */
function firstValueOf(line: string, type: string): { omitted?: string } {
  if (type !== '{') return {};
  const rest = line.slice((ATTRIBUTE.exec(line) as RegExpExecArray)[0].length);
  return {
    omitted: (new RegExp(`^\\s*(${QUOTED}|[^,}]*)`).exec(rest) as RegExpExecArray)[1].trim(),
  };
}

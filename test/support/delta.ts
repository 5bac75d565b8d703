// Delta tables that are built by the protocol's text, for what deltalake cannot write.
import { crc32 } from 'node:zlib';
import { Field, Float64, Int32, List, Struct, Utf8, vectorFromArray } from 'apache-arrow';
import { compressorFor } from '../../lib/formats/parquet/compression.js';
import { fromLogical } from '../../lib/formats/parquet/convert/from-logical.js';
import {
  footerOf,
  PARQUET_MAGIC,
  tailOfJoined,
} from '../../lib/formats/parquet/metadata/footer.js';
import { columnsIn } from '../../lib/formats/parquet/metadata/schema.js';
import { encodeGroup } from '../../lib/formats/parquet/write/encode-group.js';
import { sequence } from '../../lib/math/sequences.js';
import { randomSource } from './tables.js';

const Z85 = '0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ.-:+=^!/*?&<>()[]{}@%$#';

export const commit = (version, ...actions) => ({
  [`t/_delta_log/${String(version).padStart(20, '0')}.json`]: actions
    .map((action) => JSON.stringify(action))
    .join('\n'),
});

export const add = (path, rest) => ({
  add: { path, partitionValues: {}, size: 1, modificationTime: 0, dataChange: true, ...rest },
});

export const metaData = (fields, partitionColumns = [], configuration = {}) => ({
  metaData: {
    id: 't',
    format: { provider: 'parquet', options: {} },
    schemaString: JSON.stringify({
      type: 'struct',
      fields: fields.map((field) => ({ nullable: true, metadata: {}, ...field })),
    }),
    partitionColumns,
    configuration,
  },
});

const little = (bytes, values) =>
  Buffer.concat(
    values.map((value) => Buffer.from(sequence(bytes).map((at) => (value / 256 ** at) & 255))),
  );
const big = (value) => little(4, [value]).reverse();

function toZ85(bytes) {
  const padded = Buffer.concat([bytes], 4 * Math.ceil(bytes.length / 4));
  return sequence(padded.length / 4)
    .flatMap((at) =>
      [4, 3, 2, 1, 0].map(
        (power) => Z85[Math.floor(padded.readUInt32BE(4 * at) / 85 ** power) % 85],
      ),
    )
    .join('');
}

/** With `asRuns` every container holds runs, and else a list or a bitmap. */
export function roaring(rows, asRuns) {
  const containers = [...new Set(rows.map((row) => row >> 16))].map((key) => {
    const values = rows.filter((row) => row >> 16 === key).map((row) => row & 0xffff);
    const has = new Set(values);
    const ends = values.filter((value) => !has.has(value + 1));
    const runs = values
      .filter((value) => !has.has(value - 1))
      .flatMap((first, at) => [first, ends[at] - first]);
    const bitmap = Buffer.alloc(8192);
    for (const value of values) bitmap[value >> 3] |= 1 << (value & 7);
    const body = asRuns
      ? little(2, [ends.length, ...runs])
      : values.length > 4096
        ? bitmap
        : little(2, values);
    return { header: little(2, [key, values.length - 1]), body };
  });
  const { length } = containers;
  const head = Buffer.concat([
    asRuns ? little(2, [12_347, length - 1]) : little(4, [12_346, length]),
    Buffer.alloc(asRuns ? Math.ceil(length / 8) : 0, 255),
    ...containers.map(({ header }) => header),
  ]);
  const bodies = containers.map(({ body }) => body);
  const offsets = bodies.map(
    (_, at) => head.length + 4 * length + Buffer.concat(bodies.slice(0, at)).length,
  );
  return Buffer.concat([
    little(4, [1_681_511_377, 1, 0, 0]),
    head,
    little(4, asRuns && length < 4 ? [] : offsets),
    ...bodies,
  ]);
}

/** A descriptor, and the file that it names unless it is `inline`. */
export function vectorOf(rows, { inline = false, asRuns = false, number = 0 } = {}) {
  const data = roaring(rows, asRuns);
  const sizes = { sizeInBytes: data.length, cardinality: rows.length };
  if (inline)
    return { descriptor: { storageType: 'i', pathOrInlineDv: toZ85(data), ...sizes }, files: {} };
  const uuid = `d2c639aa-8816-431a-aaf6-${String(number).padStart(12, '0')}`;
  const pathOrInlineDv = `ab${toZ85(Buffer.from(uuid.replaceAll('-', ''), 'hex'))}`;
  const file = Buffer.concat([Buffer.of(1), big(data.length), data, big(crc32(data))]);
  return {
    descriptor: { storageType: 'u', pathOrInlineDv, offset: 1, ...sizes },
    files: { [`t/ab/deletion_vector_${uuid}.bin`]: file },
  };
}

/** A row group for each list of rows, whose values are in the fields' order. */
export async function parquetOf(fields, ...groups) {
  const compressor = await compressorFor();
  const pieces = groups.map((rows) => {
    const columns = fields.map(
      ({ type }, at) =>
        vectorFromArray(
          rows.map((row) => row[at]),
          type,
        ).data[0],
    );
    const { template, stored } = fromLogical({
      fields,
      columns,
      rows: rows.length,
      metadata: new Map(),
    });
    const { body, group } = encodeGroup(columnsIn(template), stored, compressor);
    return { body, bytes: body.length, footer: footerOf(template, [group]) };
  });
  return Buffer.concat([PARQUET_MAGIC, ...pieces.map(({ body }) => body), tailOfJoined(pieces)]);
}

/**
 * A seeded history of appends, deletes by vector, and columns that are renamed, dropped and added
 * again. Returns its files, and the rows that are left.
 */
export async function mappedTable(seed, mode, size = 30) {
  const random = randomSource(seed);
  let ids = 0;
  const column = (name, type) => {
    const metadata = {
      'delta.columnMapping.id': ++ids,
      'delta.columnMapping.physicalName': `col-${ids}`,
    };
    return { name, type, nullable: true, metadata };
  };
  const inner = column('inner', 'integer');
  const points = {
    type: 'array',
    containsNull: true,
    elementType: { type: 'struct', fields: [inner] },
  };
  const columns = [
    column('id', 'integer'),
    column('k', 'date'),
    column('a', 'double'),
    column('note', 'string'),
    column('points', points),
    column('label', 'integer'),
  ];
  const storedName = ({ metadata }) => metadata['delta.columnMapping.physicalName'];
  const fieldOf = (each, type) =>
    new Field(
      storedName(each),
      type,
      true,
      new Map([['PARQUET:field_id', String(each.metadata['delta.columnMapping.id'])]]),
    );
  const described = () =>
    metaData(columns, ['k'], {
      'delta.columnMapping.mode': mode,
      'delta.columnMapping.maxColumnId': String(ids),
    });
  const features = ['columnMapping', 'deletionVectors'];
  const protocol = {
    minReaderVersion: 3,
    minWriterVersion: 7,
    readerFeatures: features,
    writerFeatures: features,
  };
  const [files, parts] = [commit(0, { protocol }, described()), []];
  const addOf = ({ path, day, rows, deletionVector }) =>
    add(path, {
      size: files[`t/${path}`].length,
      partitionValues: { [storedName(columns[1])]: day },
      stats: JSON.stringify({ numRecords: rows.length }),
      deletionVector,
    });

  for (let version = 1; version < 9; version++) {
    const step =
      version < 3
        ? ['append', 'delete'][version - 1]
        : random.pick(['append', 'delete', 'delete', 'rename', 'replace']);
    let actions;
    if (step === 'append') {
      const rows = sequence(size).map((at) => [
        version * size + at,
        random.below(99) / 4,
        `n${random.below(5)}`,
        [{ [storedName(inner)]: at }],
        at % 2,
      ]);
      const types = [
        new Int32(),
        new Float64(),
        new Utf8(),
        new List(new Field('element', new Struct([fieldOf(inner, new Int32())]), true)),
        new Int32(),
      ];
      const fields = columns.toSpliced(1, 1).map((each, at) => fieldOf(each, types[at]));
      const part = {
        path: `x${version}/part-00000.parquet`,
        day: random.pick(['2024-02-29', null]),
        rows,
        note: columns[3],
        deleted: [],
      };
      files[`t/${part.path}`] = await parquetOf(fields, rows.slice(0, 11), rows.slice(11));
      parts.push(part);
      actions = [addOf(part)];
    } else if (step === 'delete') {
      const part = random.pick(parts);
      const remove = { path: part.path, dataChange: true, deletionVector: part.deletionVector };
      // The last two rows stay, so that both classes do.
      const [gone, whole] = [new Set(part.deleted), random.unit() < 0.3];
      part.deleted = sequence(size - 2).filter(
        (row) => gone.has(row) || row === version || (whole && row < 11) || random.unit() < 0.15,
      );
      const vector = vectorOf(part.deleted, {
        inline: size < 100 && random.unit() < 0.3,
        asRuns: size < 100 && random.unit() < 0.5,
        number: version,
      });
      Object.assign(files, vector.files);
      part.deletionVector = vector.descriptor;
      actions = [addOf(part), { remove }];
    } else {
      if (step === 'rename') [columns[2].name, inner.name] = [`a${version}`, `inner${version}`];
      else columns[3] = column('note', 'string');
      actions = [described()];
    }
    Object.assign(files, commit(version, ...actions));
  }
  const left = parts.flatMap(({ rows, deleted, day, note }) => {
    const gone = new Set(deleted);
    return rows
      .filter((_, row) => !gone.has(row))
      .map(([id, a, text, [point], label]) => ({
        id,
        k: day,
        [columns[2].name]: a,
        note: note === columns[3] ? text : null,
        points: [{ [inner.name]: point[storedName(inner)] }],
        label,
      }));
  });
  return { files, rows: left };
}

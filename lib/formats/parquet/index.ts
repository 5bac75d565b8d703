import { defineColumnarFormat } from '../format.js';
import { toLogical } from './convert/to-logical.js';
import { PARQUET_MAGIC } from './metadata/footer.js';
import { withColumns, withRows } from './read/choose.js';
import { cutGroupTask, openParquet, readFootersTask } from './read/open.js';
import { mapPages, readPages } from './read/reader.js';
import { parquetWriter } from './write/writer.js';

export const parquet = defineColumnarFormat({
  name: 'parquet',
  extensions: ['parquet', 'pq'],
  options: {},
  holds: { folderKeys: true, description: true },
  // A header row may begin with the letters too, but not with a control byte after them.
  detect: (magic) => PARQUET_MAGIC.equals(magic.subarray(0, 4)) && magic[4] < 0x20,
  open: openParquet,
  tasks: [readFootersTask, cutGroupTask],
  pages: { read: readPages, map: mapPages, toLogical, withRows, withColumns },
  writer: parquetWriter,
});

import { asBuffer } from '../../store/arrays.js';
import { spanBytes } from '../../store/store.js';
import { defineColumnarFormat } from '../format.js';
import { readBlocks } from './reader.js';
import { arrowWriter } from './writer.js';

/** Arrow IPC: a file, or with the extension .arrows a stream. */
export const arrow = defineColumnarFormat({
  name: 'arrow',
  extensions: ['arrow', 'feather', 'ipc', 'arrows'],
  options: {},
  holds: { folderKeys: true, wholeDictionaries: true },
  detect: (magic) => /^(ARROW1\0\0|\xff{4})/.test(asBuffer(magic).toString('latin1')),
  slice: async ({ span }) => ({ slices: [{ span, slice: null, decodedBytes: spanBytes([span]) }] }),
  decode: readBlocks,
  writer: arrowWriter,
});

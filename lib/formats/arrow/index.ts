import { asBuffer } from '../../store/arrays.js';
import { defineColumnarFormat } from '../format.js';
import { decodeTask, openArrow } from './open.js';
import { arrowWriter } from './writer.js';

/** Arrow IPC: a file, or with the extension .arrows a stream. */
export const arrow = defineColumnarFormat({
  name: 'arrow',
  extensions: ['arrow', 'feather', 'ipc', 'arrows'],
  options: {},
  holds: { folderKeys: true, wholeDictionaries: true, description: true },
  detect: (magic) => /^(ARROW1\0\0|\xff{4})/.test(asBuffer(magic).toString('latin1')),
  open: openArrow,
  tasks: [decodeTask],
  writer: arrowWriter,
});

import { Message, type Schema } from 'apache-arrow';
import { checkMessage } from './check-metadata.js';

/** A schema as the first message of an IPC stream. */
export function schemaMessage(schema: Schema): Uint8Array {
  const message = Message.encode(Message.from(schema));
  const padded = 8 * Math.ceil(message.length / 8);
  return Buffer.concat([new Uint8Array(Int32Array.of(-1, padded).buffer), message], 8 + padded);
}

/** From such a message, without its eight bytes of framing. */
export function decodeSchema(message: Uint8Array): Schema {
  checkMessage(message);
  return Message.decode(message).header() as Schema;
}

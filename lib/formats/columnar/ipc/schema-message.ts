import { Field, Message, type Schema } from 'apache-arrow';
import { checkMessage } from './check-metadata.js';

// apache-arrow leaves an empty name out of a schema, and reads a missing one as "null". Every
// schema passes these two functions, field by field at every depth, so that is mended here.
const { decode, encode } = Field;
/** FlatBuffers takes bytes for a string, and these pass the library's test for a name. */
const EMPTY_NAME = new Uint8Array(0) as unknown as string;
Object.assign(Field, {
  decode(...stored: Parameters<typeof decode>): Field {
    const field = decode(...stored);
    return field.name === null ? field.clone({ name: '' }) : field;
  },
  encode(builder: Parameters<typeof encode>[0], field: Field): number {
    const { name, type, nullable, metadata } = field;
    return encode(builder, name ? field : new Field(EMPTY_NAME, type, nullable, metadata));
  },
});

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

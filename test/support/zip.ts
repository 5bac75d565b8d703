import { crc32, deflateRawSync } from 'node:zlib';

function fields(...values) {
  return Buffer.concat(
    values.map(([bytes, value]) => Buffer.from(Uint32Array.of(value).buffer, 0, bytes)),
  );
}

/** A zip archive of some files. `claim` may misstate a file's unpacked size. */
export function zipOf(files, claim = (size) => size) {
  const [bodies, directory] = [[], []];
  let offset = 0;
  for (const [name, content] of Object.entries(files)) {
    const [path, bytes] = [Buffer.from(name), Buffer.from(content)];
    const packed = deflateRawSync(bytes);
    const common = fields(
      [2, 20],
      [2, 0x800],
      [2, 8],
      [4, 0],
      [4, crc32(bytes)],
      [4, packed.length],
      [4, claim(bytes.length)],
      [2, path.length],
      [2, 0],
    );
    bodies.push(Buffer.concat([fields([4, 0x04034b50]), common, path, packed]));
    directory.push(
      Buffer.concat([
        fields([4, 0x02014b50], [2, 20]),
        common,
        Buffer.alloc(10),
        fields([4, offset]),
        path,
      ]),
    );
    offset += bodies.at(-1).length;
  }
  const listing = Buffer.concat(directory);
  const end = fields(
    [4, 0x06054b50],
    [4, 0],
    [2, bodies.length],
    [2, bodies.length],
    [4, listing.length],
    [4, offset],
    [2, 0],
  );
  return Buffer.concat([...bodies, listing, end]);
}

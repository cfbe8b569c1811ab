// Writes zip files and workbooks for tests.
import zlib from 'node:zlib';

/** A zip of these files, by name. `claimed` replaces the size that it states for each. */
export function zipOf(files, claimed?) {
  const [bodies, directory] = [[], []];
  let offset = 0;
  for (const [path, content] of Object.entries(files)) {
    const [name, bytes] = [Buffer.from(path), Buffer.from(content)];
    const packed = zlib.deflateRawSync(bytes);
    const shared = Buffer.alloc(26);
    shared.writeUInt16LE(8, 4);
    shared.writeUInt32LE(zlib.crc32(bytes), 10);
    shared.writeUInt32LE(packed.length, 14);
    shared.writeUInt32LE(claimed ?? bytes.length, 18);
    shared.writeUInt16LE(name.length, 22);
    const place = Buffer.alloc(14);
    place.writeUInt32LE(offset, 10);
    bodies.push(Buffer.concat([Buffer.from('PK\x03\x04'), shared, name, packed]));
    directory.push(Buffer.concat([Buffer.from('PK\x01\x02\0\0'), shared, place, name]));
    offset += bodies.at(-1).length;
  }
  const end = Buffer.alloc(18);
  end.writeUInt32LE(offset, 12);
  return Buffer.concat([...bodies, ...directory, Buffer.from('PK\x05\x06'), end]);
}

// Packs a chosen folder as a zip, since the coordinator takes only single files. Nothing is compressed, so the zip is
// just headers between the files themselves, which stay on disk. It is always ZIP64, since weights may pass 4 GB.

const ZIP64_VERSION = 45;
const NAME_IS_UTF8 = 1 << 11;
const FIRST_DATE = 0x21; // 1 January 1980, so that the same files always give the same bytes.
const SEE_ZIP64 = 0xFFFFFFFF;

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, value) => {
  for (let bit = 0; bit < 8; bit++) value = (value >>> 1) ^ (value & 1 ? 0xEDB88320 : 0);
  return value;
});

/** `files` come from an input with webkitdirectory. Hidden files and folders, such as .git, are left out. */
export const shownFiles = files => files.filter(file => !file.webkitRelativePath.includes('/.'));

export async function zipOf(name, files, onProgress, signal) {
  const shown = shownFiles(files);
  shown.sort((first, second) => (first.webkitRelativePath < second.webkitRelativePath ? -1 : 1));
  const total = shown.reduce((sum, file) => sum + file.size, 0);
  let read = 0;
  const onRead = bytes => {
    signal.throwIfAborted();
    read += bytes;
    onProgress(read / total);
  };

  const body = [];
  const directory = [];
  let offset = 0;
  for (const file of shown) {
    const path = new TextEncoder().encode(file.webkitRelativePath);
    const entry = { path, size: file.size, crc: await crcOf(file, onRead), offset };
    const header = localHeader(entry);
    body.push(header, file);
    directory.push(directoryEntry(entry));
    offset += header.length + file.size;
  }

  const directoryBytes = directory.reduce((sum, entry) => sum + entry.length, 0);
  return new File([...body, ...directory, ending(shown.length, directoryBytes, offset)], name);
}

async function crcOf(file, onRead) {
  const reader = file.stream().getReader();
  let crc = -1;
  for (let piece = await reader.read(); !piece.done; piece = await reader.read()) {
    const bytes = piece.value;
    for (let i = 0; i < bytes.length; i++) crc = (crc >>> 8) ^ CRC_TABLE[(crc ^ bytes[i]) & 0xFF];
    onRead(bytes.length);
  }

  return ~crc >>> 0;
}

function localHeader(entry) {
  const sizes = [...u16(1), ...u16(16), ...u64(entry.size), ...u64(entry.size)];
  return Uint8Array.of(...u32(0x04034B50), ...description(entry, sizes), ...entry.path, ...sizes);
}

function directoryEntry(entry) {
  const sizesAndOffset = [...u16(1), ...u16(24), ...u64(entry.size), ...u64(entry.size), ...u64(entry.offset)];
  const noCommentOrAttributes = Array(10).fill(0);
  return Uint8Array.of(
    ...u32(0x02014B50),
    ...u16(ZIP64_VERSION),
    ...description(entry, sizesAndOffset),
    ...noCommentOrAttributes,
    ...u32(SEE_ZIP64),
    ...entry.path,
    ...sizesAndOffset,
  );
}

/** The fields that an entry's two headers share. */
function description(entry, extraField) {
  const [stored, midnight] = [0, 0];
  return [
    ...[ZIP64_VERSION, NAME_IS_UTF8, stored, midnight, FIRST_DATE].flatMap(u16),
    ...[entry.crc, SEE_ZIP64, SEE_ZIP64].flatMap(u32),
    ...[entry.path.length, extraField.length].flatMap(u16),
  ];
}

/** ZIP64's end record, the pointer to that record, and the old end record with every number left to ZIP64's. */
function ending(count, directoryBytes, directoryOffset) {
  const firstDisk = u32(0);
  const versions = [ZIP64_VERSION, ZIP64_VERSION].flatMap(u16);
  const numbers = [count, count, directoryBytes, directoryOffset].flatMap(u64);
  return Uint8Array.of(
    ...u32(0x06064B50), ...u64(44), ...versions, ...firstDisk, ...firstDisk, ...numbers,
    ...u32(0x07064B50), ...firstDisk, ...u64(directoryOffset + directoryBytes), ...u32(1),
    ...u32(0x06054B50), ...firstDisk, ...Array(12).fill(0xFF), ...u16(0),
  );
}

const u16 = value => littleEndian(value, 2);
const u32 = value => littleEndian(value, 4);
const u64 = value => littleEndian(value, 8);

function littleEndian(value, length) {
  return Array.from({ length }, (_, place) => Math.floor(value / 256 ** place) % 256);
}

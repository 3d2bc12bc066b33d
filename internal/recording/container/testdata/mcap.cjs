// Reads and writes MCAP with @mcap/core, for the tests to compare with.
//
// mcap.cjs list FILE           one line a message: topic, receive time, checksum of its bytes
// mcap.cjs write FILE OPTIONS  messages that are out of order; OPTIONS is JSON for McapWriter, plus "compression"
const { execFileSync } = require("node:child_process");
const fs = require("node:fs");
const { McapStreamReader, McapWriter, TempBuffer } = require("@mcap/core");

/** @type {(program: string, flag: string, input: Uint8Array) => Buffer} */
const pipe = (program, flag, input) => execFileSync(program, [flag], { input, maxBuffer: 1 << 28 });

/** @type {(data: Uint8Array) => number} */
function crc32(data) {
  let sum = -1;
  for (const byte of data) {
    sum ^= byte;
    for (let bit = 0; bit < 8; bit++) sum = (sum >>> 1) ^ (-(sum & 1) & 0xedb88320);
  }
  return ~sum >>> 0;
}

/** @param {string} name */
function list(name) {
  const decompressHandlers = { lz4: (data) => pipe("lz4", "-dc", data), zstd: (data) => pipe("zstd", "-dc", data) };
  const reader = new McapStreamReader({ decompressHandlers });
  reader.append(fs.readFileSync(name));
  const topics = new Map();
  const lines = [];
  for (let record; (record = reader.nextRecord()); ) {
    if (record.type === "Channel") topics.set(record.id, record.topic);
    if (record.type === "Message") lines.push(`${topics.get(record.channelId)} ${record.logTime} ${crc32(record.data)}`);
  }
  console.log(lines.join("\n"));
}

/** @param {string} name @param {{compression?: string}} options */
async function write(name, { compression, ...options }) {
  const writable = new TempBuffer();
  const compressChunk = compression && ((data) => ({ compression, compressedData: pipe(compression, "-c", data) }));
  const writer = new McapWriter({ writable, chunkSize: 2048, compressChunk, ...options });
  await writer.start({ profile: "ros1", library: "" });
  const schemaId = await writer.registerSchema({ name: "std_msgs/UInt32", encoding: "ros1msg", data: Buffer.from("uint32 data") });
  for (const [shift, topic] of ["/a", "/b"].entries()) {
    const channelId = await writer.registerChannel({ schemaId, topic, messageEncoding: "ros1", metadata: new Map() });
    for (let i = 0; i < 200; i++) {
      const logTime = BigInt((100 + (i ^ 1)) * 1e9 + shift);
      await writer.addMessage({ channelId, sequence: i, logTime, publishTime: 0n, data: new Uint8Array([i, 0, 0, 0]) });
    }
    await writer.addAttachment({ name: "map", logTime: 0n, createTime: 0n, mediaType: "", data: new Uint8Array(100) });
  }
  await writer.end();
  fs.writeFileSync(name, writable.get());
}

const [command, name, options] = process.argv.slice(2);
command === "list" ? list(name) : write(name, JSON.parse(options));

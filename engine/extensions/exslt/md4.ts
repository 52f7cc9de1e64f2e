/** For each of the three rounds: its function, its constant, the order of its words, and its rotations. */
const ROUNDS: [(x: number, y: number, z: number) => number, number, number[], number[]][] = [
  [(x, y, z) => (x & y) | (~x & z), 0, [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15], [3, 7, 11, 19]],
  [
    (x, y, z) => (x & y) | (x & z) | (y & z),
    0x5a827999,
    [0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15],
    [3, 5, 9, 13],
  ],
  [(x, y, z) => x ^ y ^ z, 0x6ed9eba1, [0, 8, 4, 12, 2, 10, 6, 14, 1, 9, 5, 13, 3, 11, 7, 15], [3, 9, 11, 15]],
];

const BLOCK = 64;

/** The digest of RFC 1320, which OpenSSL 3 no longer offers. `onBlock` is called for every 64 bytes. */
export function md4(message: Buffer, onBlock: () => void): Buffer {
  const padded = Buffer.alloc(Math.ceil((message.length + 9) / BLOCK) * BLOCK);
  message.copy(padded);
  padded[message.length] = 0x80;
  padded.writeBigUInt64LE(BigInt(message.length) * 8n, padded.length - 8);
  let state = [0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476];
  for (let offset = 0; offset < padded.length; offset += BLOCK) {
    onBlock();
    let [a, b, c, d] = state;
    for (const [mix, constant, order, rotations] of ROUNDS) {
      for (let step = 0; step < 16; step++) {
        const sum = (a + mix(b, c, d) + padded.readInt32LE(offset + 4 * order[step]) + constant) | 0;
        const bits = rotations[step % 4];
        [a, b, c, d] = [d, (sum << bits) | (sum >>> (32 - bits)), b, c];
      }
    }
    state = [a, b, c, d].map((word, index) => (word + state[index]) | 0);
  }
  const digest = Buffer.alloc(16);
  for (const [index, word] of state.entries()) digest.writeInt32LE(word, 4 * index);
  return digest;
}

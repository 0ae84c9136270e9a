export const MB = 1024 * 1024

export const FILE_LIMITS = {
  unpackedBytes: 4096 * MB,
  /** Text packs about tenfold and a sitemap fiftyfold. The ratio counts once a file has grown to `ratioFromBytes`. */
  packingRatio: 200,
  ratioFromBytes: 128 * MB,
  /** As written, with its escapes. What follows is passed over. */
  valueCharacters: 8_000_000,
  /** One item, row or line. */
  recordCharacters: 24_000_000,
  recordElements: 100_000,
  depth: 200,
  /** What is remembered to join an export's tables, by estimate. */
  lookupBytes: 192 * MB,
} as const

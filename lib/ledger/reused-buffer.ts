const SMALLEST_BYTES = 64 * 1024

/** Lends one buffer again and again. Fresh memory for each batch costs more in page faults than all the parsing does. */
export function reusedBuffer(): <Result>(bytes: number, use: (buffer: Buffer) => Promise<Result>) => Promise<Result> {
  let spare: Buffer | null = null
  return async (bytes, use) => {
    const buffer =
      spare && spare.length >= bytes ? spare : Buffer.allocUnsafeSlow(Math.max(SMALLEST_BYTES, bytes * 1.25) | 0)
    spare = null
    const result = await use(buffer.subarray(0, bytes))
    // Not after a failure, when a socket may still be reading it.
    spare = buffer
    return result
  }
}

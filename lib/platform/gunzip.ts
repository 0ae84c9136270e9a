import { createGunzip } from 'node:zlib'
import { systemCode } from './errors'

export type GzipFault = 'cut_off' | 'damaged'

/** Deflate expands at most a thousandfold, so this bounds what one step holds in memory. */
const STEP_BYTES = 8 * 1024

/**
 * Unpacks every member. At a fault it gives what came before, and tells `onFault`.
 * Driven by hand, because a stream that fails throws away what it has buffered.
 */
export async function* gunzip(
  source: AsyncIterable<Buffer>,
  onFault: (fault: GzipFault) => void,
): AsyncGenerator<Buffer> {
  const stream = createGunzip({ chunkSize: 64 * 1024 })
  const output: Buffer[] = []
  let fault: GzipFault | undefined
  let wake = (): void => {}
  stream.on('data', (chunk: Buffer) => output.push(chunk))
  stream.on('close', () => wake())
  stream.on('error', (error) => {
    fault = systemCode(error) === 'Z_BUF_ERROR' || /end of file/.test(error.message) ? 'cut_off' : 'damaged'
  })
  const step = (bytes: Buffer | null): Promise<void> =>
    new Promise((resolve) => {
      wake = resolve
      if (stream.closed) resolve()
      else if (bytes) stream.write(bytes, (error) => (error ? undefined : resolve()))
      else stream.end()
    })

  try {
    for await (const chunk of source) {
      for (let start = 0; start < chunk.length && !stream.destroyed; start += STEP_BYTES) {
        await step(chunk.subarray(start, start + STEP_BYTES))
        yield* output.splice(0)
      }
      if (stream.destroyed) break
    }
    await step(null)
    yield* output.splice(0)
    if (fault) onFault(fault)
  } finally {
    stream.destroy()
  }
}

import { WayleaveError } from '@/lib/platform/errors'

export const MAX_BODY_BYTES = 64 * 1024

export async function readBodyBytes(request: Request): Promise<Uint8Array> {
  const tooLarge = (): Error => new WayleaveError('too_large', `A body can be at most ${MAX_BODY_BYTES} bytes.`)
  if (Number(request.headers.get('content-length')) > MAX_BODY_BYTES) throw tooLarge()
  const chunks: Uint8Array[] = []
  const reader = request.body?.getReader()
  let size = 0
  for (let read = await reader?.read(); read?.value; read = await reader?.read()) {
    size += read.value.length
    if (size > MAX_BODY_BYTES) throw tooLarge()
    chunks.push(read.value)
  }
  return Buffer.concat(chunks)
}

/** Whatever the Content-Type says: `curl -d` calls JSON a form. */
export function parseBody(bytes: Uint8Array): unknown {
  if (bytes.length === 0) return {}
  try {
    return JSON.parse(new TextDecoder('utf-8', { fatal: true }).decode(bytes))
  } catch (error) {
    const reason = error instanceof SyntaxError ? error.message : 'It is not UTF-8'
    throw new WayleaveError('invalid_request', `The body is not valid JSON. ${reason}.`)
  }
}

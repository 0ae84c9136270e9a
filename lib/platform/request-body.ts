import { WayleaveError } from './errors'
import { parseBoundedJson } from './json'

export async function readBody(request: Request, maxBytes: number): Promise<Buffer> {
  const chunks: Uint8Array[] = []
  for await (const chunk of streamBody(request, maxBytes)) chunks.push(chunk)
  return Buffer.concat(chunks)
}

export async function* streamBody(request: Request, maxBytes: number): AsyncGenerator<Uint8Array> {
  const tooLarge = (): Error => new WayleaveError('too_large', `A request's body can be at most ${maxBytes} bytes.`)
  const brokenOff = (cause: unknown): never => {
    throw new WayleaveError('invalid_request', 'The body broke off before its end.', { cause })
  }
  if (Number(request.headers.get('content-length')) > maxBytes) throw tooLarge()
  const reader = request.body?.getReader()
  for (let size = 0; ; ) {
    const chunk = (await reader?.read().catch(brokenOff))?.value
    if (!chunk) return
    size += chunk.length
    if (size > maxBytes) throw tooLarge()
    yield chunk
  }
}

/** Whatever the Content-Type says: `curl -d` calls JSON a form. */
export function readJson(bytes: Uint8Array): unknown {
  if (bytes.length === 0) return {}
  try {
    return parseBoundedJson(new TextDecoder('utf-8', { fatal: true }).decode(bytes))
  } catch (error) {
    const reason = error instanceof SyntaxError ? error.message : 'It is not UTF-8'
    throw new WayleaveError('invalid_request', `The body is not valid JSON. ${reason}.`)
  }
}

import { readBody } from '@/lib/platform/request-body'

export { readJson as parseBody } from '@/lib/platform/request-body'

export const MAX_BODY_BYTES = 64 * 1024

export function readBodyBytes(request: Request): Promise<Uint8Array> {
  return readBody(request, MAX_BODY_BYTES)
}

import { createHmac, timingSafeEqual } from 'node:crypto'

export function signatureOf(secretKey: string, body: Uint8Array | string): string {
  return createHmac('sha256', secretKey).update(body).digest('base64')
}

/** The guide does not name the header. Only the secret's holder can put the right value in any, so all are tried. */
export function isSigned(secretKey: string, body: Uint8Array, headers: Headers): boolean {
  const wanted = Buffer.from(signatureOf(secretKey, body))
  return [...headers.values()]
    .map((value) => Buffer.from(value))
    .some((given) => given.length === wanted.length && timingSafeEqual(given, wanted))
}

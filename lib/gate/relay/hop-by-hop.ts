/** Headers about one connection, which a proxy does not pass on (RFC 9110, section 7.6.1). */
export const HOP_BY_HOP: ReadonlySet<string> = new Set([
  'connection',
  'keep-alive',
  'proxy-authenticate',
  'proxy-authorization',
  'proxy-connection',
  'te',
  'trailer',
  'transfer-encoding',
  'upgrade',
])

const NONE: readonly string[] = []

/** The further headers that a Connection header declares to be of that kind. */
export function namedByConnection(connection: string | string[] | undefined): readonly string[] {
  if (connection === undefined || connection === 'keep-alive') return NONE
  return String(connection)
    .toLowerCase()
    .split(',')
    .map((name) => name.trim())
}

/**
 * Next offers no socket address and rewrites paths, so the portal's own server writes what it saw
 * into this header, over anything the client sent under that name.
 */
export const STAMP_HEADER = 'x-wayleave-stamp'

export interface RequestStamp {
  address: string
  protocol: 'http' | 'https'
  httpVersion: string
  /** The path and query exactly as sent. */
  target: string
}

export function writeStamp({ address, protocol, httpVersion, target }: RequestStamp): string {
  return `${address} ${protocol} ${httpVersion} ${target}`
}

export function readStamp(headers: Pick<Headers, 'get'>): RequestStamp | null {
  const [address, protocol, httpVersion, target] = headers.get(STAMP_HEADER)?.split(' ') ?? []
  if (!address || !httpVersion || !target) return null
  return { address, protocol: protocol === 'https' ? 'https' : 'http', httpVersion, target }
}

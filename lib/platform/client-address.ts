import type { IncomingMessage } from 'node:http'
import { type AddressTest, normaliseAddress } from './addresses'

/** Where a request really came from. */
export interface Client {
  address: string
  protocol: 'http' | 'https'
  /** The socket's own address, and whether its forwarded headers count. */
  peer: string
  isPeerTrusted: boolean
}

const MAX_FORWARDED_HOPS = 32
const SECURE_SCHEME = /^\s*(?:https|wss)\s*(?:,|$)/i

export function readClient(request: Pick<IncomingMessage, 'headers' | 'socket'>, isTrusted: AddressTest): Client {
  const peer = normaliseAddress(request.socket.remoteAddress ?? '') ?? '0.0.0.0'
  if (!isTrusted(peer)) return { address: peer, protocol: 'http', peer, isPeerTrusted: false }

  // Proxies in a chain each append; the first entry is the one the client used.
  const isSecure = SECURE_SCHEME.test(String(request.headers['x-forwarded-proto'] ?? ''))
  const address = forwardedAddress(peer, String(request.headers['x-forwarded-for'] ?? ''), isTrusted)
  return { address, protocol: isSecure ? 'https' : 'http', peer, isPeerTrusted: true }
}

/** The rightmost entry that is not a trusted proxy. All to its left is the client's own word. */
function forwardedAddress(peer: string, forwardedFor: string, isTrusted: AddressTest): string {
  if (forwardedFor === '') return peer
  let nearest = peer
  for (const entry of forwardedFor.split(',').slice(-MAX_FORWARDED_HOPS).reverse()) {
    if (entry.trim() === '') continue
    const address = normaliseAddress(entry)
    if (address === null) break
    nearest = address
    if (!isTrusted(address)) break
  }
  return nearest
}

import type { IncomingMessage } from 'node:http'
import type { Client } from '@/lib/platform/client-address'
import { processSlot } from '@/lib/platform/process-slot'

export interface Forwarding {
  requests: number
  /** Those with an X-Forwarded-For that was not believed, and who sent the last of them. */
  untrusted: number
  lastPeer: string
}

/** Since this process started. Where most requests are untrusted ones, a proxy is missing from TRUSTED_PROXIES. */
export const forwarding = processSlot<Forwarding>('forwarding').getOrMake(() => ({
  requests: 0,
  untrusted: 0,
  lastPeer: '',
}))

export function countForwarding({ headers }: Pick<IncomingMessage, 'headers'>, client: Client): void {
  forwarding.requests += 1
  if (client.isPeerTrusted || headers['x-forwarded-for'] === undefined) return
  forwarding.untrusted += 1
  forwarding.lastPeer = client.peer
}

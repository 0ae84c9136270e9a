import { randomBytes } from 'node:crypto'
import type { GateHost } from '@/lib/ledger/event'
import type { Client } from '@/lib/platform/client-address'
import type { Services } from '@/lib/platform/context'
import type { Gate } from './model'
import { type GateRequest, headerOf } from './request'
import { seal, unseal } from './seal'

// The set-up check marks each request that it sends to the public site, and the gate tells it what became of each.
// That goes by Redis and not in the response, since the proxies on the way back are what is being checked.

/** What one gate made of one marked request. */
export interface Sighting {
  host: GateHost
  siteId: string
  publicHost: string
  userAgent: string
  forwardedFor: string[]
  client: Client
  /** The CDN whose address was taken for the client's. */
  cdn: string | null
  wouldRefuse: boolean
  /** Null if the request was let through. The body is cut short. */
  answer: { status: number; headers: string[]; body: string } | null
}

export const MARK_HEADER = 'x-wayleave-check'
/** A crawler's mark also ends its user agent: wherever that name arrives, so does the mark. */
export const MARK_IN_USER_AGENT = ' Wayleave-Check/'
const PURPOSE = 'set-up check'
const MARK_LIFE_SECONDS = 60
const MAX_SIGHTINGS = 5

const keyOf = (id: string): string => `wayleave:sightings:${id}`

/** Good for one path, for a minute. It changes no decision. */
export function newMark({ config, now }: Services, path: string): { id: string; mark: string } {
  const id = randomBytes(9).toString('hex')
  return { id, mark: seal(config.secretKey, PURPOSE, `${id} ${now() + MARK_LIFE_SECONDS * 1000} ${path}`) }
}

/** Null unless the request has a good mark. */
export function probeIdOf(
  { config, now }: Gate,
  { headers, path }: Pick<GateRequest, 'headers' | 'path'>,
): string | null {
  const mark = headerOf(headers, MARK_HEADER) ?? markIn(headerOf(headers, 'user-agent') ?? '')
  if (mark === undefined) return null
  const [id = '', expiresAtMs, markedPath] = unseal(config.secretKey, PURPOSE, mark)?.split(' ') ?? []
  return markedPath === path && Number(expiresAtMs) > now() ? id : null
}

function markIn(userAgent: string): string | undefined {
  const start = userAgent.indexOf(MARK_IN_USER_AGENT)
  return start < 0 ? undefined : userAgent.slice(start + MARK_IN_USER_AGENT.length)
}

export async function noteSighting({ redis, log }: Gate, id: string, sighting: Sighting): Promise<void> {
  try {
    // The first free slot, so that a request that is asked about twice shows twice.
    for (let slot = 0; slot < MAX_SIGHTINGS; slot += 1) {
      if (await redis.set(`${keyOf(id)}:${slot}`, JSON.stringify(sighting), 'EX', MARK_LIFE_SECONDS, 'NX')) return
    }
  } catch (error) {
    log.warn({ err: error }, 'the set-up check could not be told of its request')
  }
}

export async function readSightings({ redis }: Services, id: string): Promise<Sighting[]> {
  const stored = await Promise.all(
    Array.from({ length: MAX_SIGHTINGS }, (_, slot) => redis.get(`${keyOf(id)}:${slot}`)),
  )
  return stored.filter((text) => text !== null).map((text) => JSON.parse(text) as Sighting)
}

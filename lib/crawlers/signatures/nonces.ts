import { hash } from 'node:crypto'
import { LRUCache } from 'lru-cache'
import { type Clock, DAY_MS, MINUTE_MS, SECOND_MS } from '@/lib/platform/clock'
import { type Redis, redisScript } from '@/lib/platform/redis'
import { Allowance } from './allowance'

const MARK_LIFE_MS = 10_000 * DAY_MS
/** In a cluster, nonces go in a group for the first letter of their digest. Each has one slot, and a mark of its own. */
const GROUPS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_'.split('')
const MAX_REMEMBERED_HERE = 50_000
/** About how many of strangers' nonces one process keeps in Redis at a time. */
const STRANGERS_IN_REDIS = 100_000
const STRANGERS_BURST_MS = 10 * MINUTE_MS
/** Without Redis, a process knows only its own past, so it vouches for little of it. */
const MEMORY_WITHOUT_REDIS_MS = MINUTE_MS
/** A signer's own share holds this much of its pace at once. */
const OWN_BURST_MS = MINUTE_MS

// KEYS[1] is a mark that is made when Redis is found without it, so what is gone of its life is how far back Redis
// remembers. A promoted replica or a restored server has the mark, but may lack the latest nonces. Either has a new
// replication id, so the mark holds the id that it was made under. KEYS[2], if there is one, is the nonce.
const recordUse = redisScript(`
local info = redis.pcall('INFO', 'replication')
local history = type(info) == 'string' and string.match(info, 'master_replid:(%x+)') or 'unknown'
if redis.call('GET', KEYS[1]) ~= history then redis.call('SET', KEYS[1], history, 'PX', '${MARK_LIFE_MS}') end
local earlier = KEYS[2] and redis.call('GET', KEYS[2])
if KEYS[2] and not earlier then redis.call('SET', KEYS[2], ARGV[1], 'PX', ARGV[2]) end
return {string.format('%.0f', redis.call('PTTL', KEYS[1])), earlier or ''}`)

/** How often a signer may add a nonce without drawing on the strangers' share. */
export interface Share {
  owner: string
  everyMs: number
}

export interface Use {
  /** What may be used once, with all that makes it unique: the install, the key, the nonce. */
  token: string
  /** What it is used for. */
  purpose: string
  forgetAtMs: number
  /** Null for a stranger. Anyone can make a key and sign, so all of those have one bounded share. */
  share: Share | null
}

export interface History {
  /** The first use, if this is not it. */
  earlier: { atMs: number; hadSamePurpose: boolean } | null
  /** A use before this may have been forgotten. */
  knownSinceMs: number
  isShared: boolean
}

/** Remembers the uses of signatures: in Redis for all processes, and in this one for when Redis fails. */
export class Nonces {
  readonly #redis: Redis
  readonly #now: Clock
  readonly #known = new LRUCache<string, string>({ max: MAX_REMEMBERED_HERE })
  readonly #strangers = new LRUCache<string, string>({ max: MAX_REMEMBERED_HERE })
  /** Each costs the time for which it is kept. */
  readonly #strangersShare = new Allowance(STRANGERS_IN_REDIS * STRANGERS_BURST_MS, STRANGERS_BURST_MS)
  readonly #ownShares = new Allowance(OWN_BURST_MS, OWN_BURST_MS)

  constructor(redis: Redis, now: Clock) {
    this.#redis = redis
    this.#now = now
    // Not left to the first signature, which would then be older than the mark.
    const mark = (): void => {
      for (const group of redis.isCluster ? GROUPS : [''])
        recordUse(redis, [`${this.#prefixOf(group)}:mark`], []).catch(() => {})
    }
    redis.on('ready', mark)
    if (redis.status === 'ready') mark()
  }

  /** Call only for a signature that has verified: otherwise anyone could use up another's nonce. It never rejects. */
  async record(use: Use): Promise<History> {
    const nowMs = this.#now()
    const key = digestOf(use.token)
    const purpose = digestOf(use.purpose)
    const lifeMs = Math.max(Math.ceil(use.forgetAtMs - nowMs), SECOND_MS)
    const note = `${nowMs} ${nowMs + lifeMs} ${purpose}`

    const noteHere = this.#known.get(key) ?? this.#strangers.get(key)
    const earlierHere = noteHere && Number(noteHere.split(' ')[1]) >= nowMs ? noteHere : null
    // A repeat costs nothing, or whoever saw one signature could use up its signer's share.
    const isStranger = !use.share || (!earlierHere && !this.#admitOwn(use.share, nowMs))
    const here = isStranger ? this.#strangers : this.#known
    if (!earlierHere) here.set(key, note)

    const isLocal = isStranger && (earlierHere !== null || !this.#admitStranger(nowMs, lifeMs))
    const shared = isLocal ? null : await this.#share(key, earlierHere ?? note, lifeMs)
    if (shared?.earlier) here.set(key, shared.earlier)
    const [atMs, , earlierPurpose] = (shared?.earlier ?? earlierHere)?.split(' ') ?? []
    return {
      earlier: atMs === undefined ? null : { atMs: Number(atMs), hadSamePurpose: earlierPurpose === purpose },
      knownSinceMs: nowMs - (shared?.memoryMs ?? MEMORY_WITHOUT_REDIS_MS),
      isShared: shared !== null,
    }
  }

  #admitOwn({ owner, everyMs }: Share, nowMs: number): boolean {
    if (!this.#ownShares.has(owner, nowMs, everyMs)) return false
    this.#ownShares.spend(owner, nowMs, everyMs)
    return true
  }

  #admitStranger(nowMs: number, lifeMs: number): boolean {
    if (!this.#strangersShare.has('', nowMs, lifeMs)) return false
    this.#strangersShare.spend('', nowMs, lifeMs)
    return true
  }

  #prefixOf(digest: string): string {
    return `wayleave:{nonces${this.#redis.isCluster ? digest.charAt(0) : ''}}`
  }

  /** Null if Redis is down or full. */
  async #share(
    key: string,
    note: string,
    lifeMs: number,
  ): Promise<{ earlier: string | null; memoryMs: number } | null> {
    const prefix = this.#prefixOf(key)
    const reply = await recordUse(this.#redis, [`${prefix}:mark`, `${prefix}:${key}`], [note, lifeMs]).catch(() => null)
    if (!reply) return null
    const [markLeftMs, earlier] = reply as [string, string]
    return { earlier: earlier || null, memoryMs: MARK_LIFE_MS - Number(markLeftMs) }
  }
}

function digestOf(text: string): string {
  return hash('sha256', text, 'buffer').toString('base64url', 0, 16)
}

import { hash } from 'node:crypto'
import { LRUCache } from 'lru-cache'
import { type Clock, DAY_MS, MINUTE_MS, SECOND_MS } from '@/lib/platform/clock'
import type { Redis } from '@/lib/platform/redis'
import { Allowance } from './allowance'

/** It is made when Redis is found without it, so what is gone of its life is how far back Redis remembers. */
const MARK = 'wayleave:nonces:mark'
const MARK_LIFE_MS = 10_000 * DAY_MS
const MAX_REMEMBERED_HERE = 50_000
/** About how many of strangers' nonces one process keeps in Redis at a time. */
const STRANGERS_IN_REDIS = 100_000
const STRANGERS_BURST_MS = 10 * MINUTE_MS
/** Without Redis, a process knows only its own past, so it vouches for little of it. */
const MEMORY_WITHOUT_REDIS_MS = MINUTE_MS
/** A signer's own share holds this much of its pace at once. */
const OWN_BURST_MS = MINUTE_MS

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
    const mark = (): void => void redis.set(MARK, '', 'PX', MARK_LIFE_MS, 'NX').catch(() => {})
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
    const shared = isLocal ? null : await this.#share(`wayleave:nonce:${key}`, earlierHere ?? note, lifeMs)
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

  /** Null if Redis is down or full. */
  async #share(
    key: string,
    note: string,
    lifeMs: number,
  ): Promise<{ earlier: string | null; memoryMs: number } | null> {
    const steps = this.#redis.multi().set(MARK, '', 'PX', MARK_LIFE_MS, 'NX').pttl(MARK)
    const replies = await steps
      .get(key)
      .set(key, note, 'PX', lifeMs, 'NX')
      .exec()
      .catch(() => null)
    if (!replies || replies.some(([error]) => error)) return null
    const [, markLeftMs, earlier] = replies.map(([, reply]) => reply)
    return { earlier: typeof earlier === 'string' ? earlier : null, memoryMs: MARK_LIFE_MS - Number(markLeftMs) }
  }
}

function digestOf(text: string): string {
  return hash('sha256', text, 'buffer').toString('base64url', 0, 16)
}

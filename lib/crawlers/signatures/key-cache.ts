import { LRUCache } from 'lru-cache'
import { type Clock, DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS } from '@/lib/platform/clock'
import { Allowance } from './allowance'
import type { FetchedKeys } from './fetch-keys'
import { findKey, isInForce, type KeyName, type ListedKey } from './key-set'
import type { Problem } from './public-key'

const FRESH_MS = { min: MINUTE_MS, max: HOUR_MS }
/** Between two fetches of one directory. It doubles with each failure. */
const PAUSE_MS = { min: 10 * SECOND_MS, max: MINUTE_MS }
/** How long the last good copy serves while fetches fail. */
const MAX_COPY_AGE_MS = DAY_MS
const MAX_KNOWN = 10_000
export const STRANGERS = { kept: 500, inFlight: 16, perMinute: 120, perMinuteByHost: 10, perMinuteByClient: 20 }

export interface KeyWanted {
  directory: string
  keyId: KeyName
  /** Whether a license or a policy names the directory. All others share one small allowance. */
  isKnown: boolean
  /** Whose request it is. */
  client: string
}

/** `isUnavailable` means that nothing is known of the key, as opposed to its not being listed. */
export type Lookup = ListedKey | (Problem & { isUnavailable: boolean })

interface Entry {
  keys: readonly ListedKey[]
  fetchedAtMs: number
  freshUntilMs: number
  nextFetchAtMs: number
  /** Since the last good fetch. */
  failures: number
  problem: string | null
}

const NEVER_FETCHED: Entry = { keys: [], fetchedAtMs: 0, freshUntilMs: 0, nextFetchAtMs: 0, failures: 0, problem: null }
const TOO_MANY = 'Too many unknown directories are being asked for. Try again in a minute.'

/** This process's copies of key directories. A key is only ever found by its directory and its id together. */
export class KeyCache {
  readonly #fetch: (directory: string) => Promise<FetchedKeys | Problem>
  readonly #now: Clock
  readonly #known = new LRUCache<string, Entry>({ max: MAX_KNOWN })
  readonly #strangers = new LRUCache<string, Entry>({ max: STRANGERS.kept })
  readonly #fetches = new Map<string, Promise<void>>()
  readonly #inAll = new Allowance(STRANGERS.perMinute, MINUTE_MS)
  readonly #byHost = new Allowance(STRANGERS.perMinuteByHost, MINUTE_MS)
  readonly #byClient = new Allowance(STRANGERS.perMinuteByClient, MINUTE_MS)
  #strangersInFlight = 0

  constructor(fetch: (directory: string) => Promise<FetchedKeys | Problem>, now: Clock) {
    this.#fetch = fetch
    this.#now = now
  }

  async find(wanted: KeyWanted): Promise<Lookup> {
    const nowMs = this.#now()
    const entry = this.#entryOf(wanted)
    const key = usableKey(entry, wanted.keyId, nowMs)
    if (key && nowMs < entry.freshUntilMs) return key

    const isDue = nowMs >= entry.nextFetchAtMs
    const fetching = this.#fetches.get(wanted.directory) ?? (isDue ? this.#refresh(wanted) : null)
    // While a directory is down, requests that its old keys can serve do not wait for each new attempt.
    if (key && (!fetching || entry.problem)) return key
    if (!fetching && isDue) return { problem: TOO_MANY, isUnavailable: true }
    await fetching
    return lookUp(this.#entryOf(wanted), wanted.keyId, this.#now())
  }

  #entryOf({ directory, isKnown }: KeyWanted): Entry {
    const entry = this.#known.get(directory) ?? this.#strangers.get(directory)
    if (entry && isKnown && this.#strangers.delete(directory)) this.#known.set(directory, entry)
    return entry ?? NEVER_FETCHED
  }

  /** Null if strangers have had their share. */
  #refresh(wanted: KeyWanted): Promise<void> | null {
    const { directory, isKnown } = wanted
    if (!isKnown && !this.#admitStranger(wanted)) return null
    // No answer may leave its place taken for good.
    const settled = this.#fetch(directory).catch((): Problem => ({ problem: 'It could not be read.' }))
    const fetching = settled.then((result) => {
      const entry = entryAfter(this.#entryOf(wanted), result, this.#now())
      const home = isKnown || this.#known.has(directory) ? this.#known : this.#strangers
      home.set(directory, entry)
      this.#fetches.delete(directory)
      if (!isKnown) this.#strangersInFlight -= 1
    })
    this.#fetches.set(directory, fetching)
    return fetching
  }

  #admitStranger({ directory, client }: KeyWanted): boolean {
    const nowMs = this.#now()
    const shares = [
      [this.#inAll, ''],
      [this.#byHost, new URL(directory).host],
      [this.#byClient, client],
    ] as const
    if (this.#strangersInFlight >= STRANGERS.inFlight) return false
    if (!shares.every(([allowance, subject]) => allowance.has(subject, nowMs))) return false
    for (const [allowance, subject] of shares) allowance.spend(subject, nowMs)
    this.#strangersInFlight += 1
    return true
  }
}

function entryAfter(old: Entry, result: FetchedKeys | Problem, nowMs: number): Entry {
  if ('problem' in result) {
    const pauseMs = Math.min(PAUSE_MS.min * 2 ** old.failures, PAUSE_MS.max)
    return { ...old, problem: result.problem, failures: old.failures + 1, nextFetchAtMs: nowMs + pauseMs }
  }
  const freshUntilMs = nowMs + Math.min(Math.max(result.freshForMs, FRESH_MS.min), FRESH_MS.max)
  return { ...NEVER_FETCHED, keys: result.keys, fetchedAtMs: nowMs, freshUntilMs, nextFetchAtMs: nowMs + PAUSE_MS.min }
}

function usableKey({ keys, fetchedAtMs }: Entry, keyId: KeyName, nowMs: number): ListedKey | undefined {
  const key = nowMs - fetchedAtMs < MAX_COPY_AGE_MS ? findKey(keys, keyId, nowMs) : undefined
  return key && isInForce(key, nowMs) ? key : undefined
}

function lookUp(entry: Entry, keyId: KeyName, nowMs: number): Lookup {
  const key = usableKey(entry, keyId, nowMs)
  if (key) return key
  if (entry.problem) return { problem: entry.problem, isUnavailable: true }
  const isListed = findKey(entry.keys, keyId, nowMs) !== undefined
  const problem = isListed ? 'Its nbf or exp rules that key out.' : 'It lists no such Ed25519 or RSA public key.'
  return { problem, isUnavailable: false }
}

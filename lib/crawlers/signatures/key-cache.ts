import { type Clock, DAY_MS } from '@/lib/platform/clock'
import { Copies, type Copy } from './copies'
import type { FetchedKeys } from './fetch-keys'
import { findKey, isInForce, type KeyName, type ListedKey } from './key-set'
import type { Problem } from './public-key'

/** How long the last good copy serves while fetches fail. */
const MAX_COPY_AGE_MS = DAY_MS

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

const TOO_MANY = 'Too many unknown directories are being asked for. Try again in a minute.'

/** This process's copies of key directories. A key is only ever found by its directory and its id together. */
export class KeyCache {
  readonly #copies: Copies<FetchedKeys>
  readonly #now: Clock

  constructor(fetch: (directory: string) => Promise<FetchedKeys | Problem>, now: Clock) {
    this.#copies = new Copies<FetchedKeys>((url) => fetch(url).catch(() => ({ problem: 'It could not be read.' })), now)
    this.#now = now
  }

  async find({ directory, keyId, isKnown, client }: KeyWanted): Promise<Lookup> {
    const nowMs = this.#now()
    const copy = this.#copies.of(directory, isKnown)
    const key = usableKey(copy, keyId, nowMs)
    if (key && nowMs < copy.freshUntilMs) return key

    const isDue = nowMs >= copy.nextFetchAtMs
    const fetching =
      this.#copies.inFlight(directory) ?? (isDue ? this.#copies.refresh(directory, isKnown, client) : null)
    // While a directory is down, requests that its old keys can serve do not wait for each new attempt.
    if (key && (!fetching || copy.failure)) return key
    if (!fetching && isDue) return { problem: TOO_MANY, isUnavailable: true }
    await fetching
    return lookUp(this.#copies.of(directory, isKnown), keyId, this.#now())
  }
}

function usableKey({ value, fetchedAtMs }: Copy<FetchedKeys>, keyId: KeyName, nowMs: number): ListedKey | undefined {
  const key = value && nowMs - fetchedAtMs < MAX_COPY_AGE_MS ? findKey(value.keys, keyId, nowMs) : undefined
  return key && isInForce(key, nowMs) ? key : undefined
}

function lookUp(copy: Copy<FetchedKeys>, keyId: KeyName, nowMs: number): Lookup {
  const key = usableKey(copy, keyId, nowMs)
  if (key) return key
  if (copy.failure) return { problem: copy.failure.problem, isUnavailable: true }
  const isListed = findKey(copy.value?.keys ?? [], keyId, nowMs) !== undefined
  const problem = isListed ? 'Its nbf or exp rules that key out.' : 'It lists no such Ed25519 or RSA public key.'
  return { problem, isUnavailable: false }
}

import { subtle } from 'node:crypto'
import { LRUCache } from 'lru-cache'
import { type Failure, MAX_PAGE_BYTES, type Order, type Rendition } from './model'
import { type Outcome, type PoolOptions, WorkerPool } from './workers/pool'

const CACHE_BYTES = 64_000_000
/** For its facts. */
const ENTRY_BYTES = 4096
/** A page that failed is not tried again at once, since it would hold a worker each time. */
const FAILURE_KEPT_MS = 5 * 60 * 1000

export interface RendererOptions extends PoolOptions {
  cacheBytes?: number
}

/** `render`, off the event loop, within limits, and once for each content. */
export class Renderer {
  readonly #pool: WorkerPool
  readonly #cache: LRUCache<string, Outcome>
  readonly #underWay = new Map<string, Promise<Outcome>>()

  constructor(options: RendererOptions) {
    this.#pool = new WorkerPool(options)
    this.#cache = new LRUCache({
      maxSize: options.cacheBytes ?? CACHE_BYTES,
      sizeCalculation: (outcome, key) =>
        ENTRY_BYTES +
        key.length +
        (typeof outcome === 'string' ? 0 : outcome.body.byteLength + outcome.markPlaces.byteLength),
    })
  }

  /** Owners take turns at the workers. Whoever has the same bytes and order gets the same result, and must not change it. */
  async render(owner: string, bytes: Uint8Array<ArrayBuffer>, order: Order): Promise<Rendition | Failure> {
    if (bytes.length > MAX_PAGE_BYTES) return 'too-large'
    const digest = Buffer.from(await subtle.digest('SHA-256', bytes)).toString('base64')
    const key = digest + JSON.stringify(order)
    return this.#cache.get(key) ?? this.#underWay.get(key) ?? this.#start(key, owner, bytes, order)
  }

  close(): Promise<void> {
    return this.#pool.close()
  }

  #start(key: string, owner: string, bytes: Uint8Array, order: Order): Promise<Outcome> {
    const running = this.#pool.run(owner, { bytes, order }).then((outcome) => {
      this.#underWay.delete(key)
      if (outcome !== 'busy') this.#cache.set(key, outcome, { ttl: typeof outcome === 'string' ? FAILURE_KEPT_MS : 0 })
      return outcome
    })
    this.#underWay.set(key, running)
    return running
  }
}

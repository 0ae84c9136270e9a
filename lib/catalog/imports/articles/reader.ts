import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import type { Services } from '@/lib/platform/context'
import type { Failure, Order } from '@/lib/renditions/model'
import { WorkerPool } from '@/lib/renditions/workers/pool'
import type { PageContent, Withheld } from './model'

/** The build puts the thread's code beside every other file of the bundle. */
const ENTRY = join(
  dirname(fileURLToPath(import.meta.url)),
  import.meta.url.endsWith('.ts') ? 'thread-from-source.mjs' : 'article-thread.js',
)

/** One for each worker, known by its signal, which also closes it. */
const pools = new WeakMap<AbortSignal, WorkerPool>()

interface Reader {
  context: Services
  turn: { id: string }
  stopping: AbortSignal
}

/** `readPage`, off the event loop and within the pool's limits of time and memory. */
export async function readOffThread(
  { context, turn, stopping }: Reader,
  bytes: Uint8Array,
  page: Pick<Order, 'from' | 'charset' | 'address'>,
): Promise<PageContent | Withheld | Failure> {
  stopping.throwIfAborted()
  const pool = pools.get(stopping) ?? new WorkerPool({ log: context.log, entry: ENTRY })
  if (!pools.has(stopping)) stopping.addEventListener('abort', () => void pool.close())
  pools.set(stopping, pool)
  const outcome = await pool.run(turn.id, {
    bytes,
    order: { ...page, to: 'html', excerptWords: null, isForMarking: false },
  })
  return typeof outcome === 'string'
    ? outcome
    : (JSON.parse(new TextDecoder().decode(outcome.body)) as PageContent | Withheld)
}

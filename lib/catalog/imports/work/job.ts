import { setImmediate } from 'node:timers/promises'
import type { Context } from '@/lib/platform/context'
import type { ImportSource } from '@/lib/platform/generated/client'
import type { OriginWay } from '../../origin/reach'
import type { PostInput } from '../../posts/fields'
import type { Turn } from '../lease'
import type { ImportState } from '../state'
import type { Batch } from './batch'

export interface JobSite {
  id: string
  /** Public, with no final slash. */
  url: string
  hosts: string[]
  /** As the site has it: a URL, the sample or a folder. */
  origin: string
  way: OriginWay
  privateHosts: string[]
  patienceMs: number
}

/** An import, for the length of one turn. */
export interface Job {
  context: Context
  turn: Turn
  /** The turn's. What is changed in it counts once the batch is saved. */
  state: ImportState
  site: JobSite
  source: ImportSource | null
  batch: Batch
  /** The worker's. */
  stopping: AbortSignal
  /** Also aborts when the import is cancelled or taken over. */
  signal: AbortSignal
  /** When a crawl lets others have their turn. */
  endsAtMs: number
  /** Of the first file, if this turn reads it. */
  readBytes?: number
}

/** A sitemap or a feed's next page that waits to be fetched. */
export type ChildTask = { url: string; depth: number }

/** A page that waits to be fetched. */
export type PageTask = {
  /** What the file says of it. A body here is only a summary. */
  post: PostInput
  /** A sitemap or a folder lists it; a feed or an export describes it; or it has left its source's list. */
  role: 'listed' | 'described' | 'unlisted'
  /** When the file says that it last changed. */
  asOf?: string | undefined
  notes?: string[]
}

/** Ends a turn. The import goes on at `untilMs`. */
export class Later extends Error {
  readonly untilMs: number

  constructor(untilMs: number) {
    super('The import goes on later')
    this.untilMs = untilMs
  }
}

export function yieldIfTurnIsOver({ context, endsAtMs }: Job): void {
  if (context.now() >= endsAtMs) throw new Later(context.now())
}

const LONGEST_STRETCH_MS = 15
let breathedAtMs = 0

/** Call it between pieces of work that do no I/O: the worker's other passes share this thread. */
export async function breathe({ signal }: Job): Promise<void> {
  if (performance.now() - breathedAtMs > LONGEST_STRETCH_MS) {
    await setImmediate()
    breathedAtMs = performance.now()
  }
  signal.throwIfAborted()
}

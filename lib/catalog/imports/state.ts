import type { Format } from '../formats/entry'

export const ROW_OUTCOMES = ['failed', 'incomplete', 'skipped', 'removed'] as const
export type RowOutcome = (typeof ROW_OUTCOMES)[number]

export type Counts = Record<'created' | 'updated' | 'unchanged' | RowOutcome, number>

export const STEPS = ['file', 'sitemaps', 'pages'] as const

export type ImportFormat = Format | 'folder'

export type Validators = { etag: string | null; lastModified: string | null }

/** All that another worker needs to go on with an import. */
export type ImportState = {
  step: (typeof STEPS)[number]
  /** Whether to fetch also what seems unchanged. */
  isFull: boolean
  /** The file whose bytes are in the import's parts, and how many of its entries have been dealt with. */
  file: { url: string | null; charset: string | null; entriesDone: number } | null
  counts: Counts
  entries: number
  sitemaps: { found: number; done: number }
  pages: { found: number; done: number }
  /** Whether every file was read to its end, so that what is not listed has really left. */
  isWhole: boolean
  /** The source's. Null once something is met that can change while its file does not. */
  validators: Validators | null
  /** The source answered that its file is as it was. */
  isNotModified: boolean
  /** Grows with each failure to fetch, and is cleared by a success. */
  strikes: number
  lastFault: { message: string; isRefusal: boolean } | null
  /** How often a server that kept failing was given another chance. */
  reprieves: number
  /** Why nothing more is fetched in this step. */
  givenUp: string | null
  /** By the latest Retry-After. */
  notBeforeMs: number
}

export function newState(isFull = false): ImportState {
  return {
    step: 'file',
    isFull,
    file: null,
    counts: { created: 0, updated: 0, unchanged: 0, removed: 0, skipped: 0, failed: 0, incomplete: 0 },
    entries: 0,
    sitemaps: { found: 0, done: 0 },
    pages: { found: 0, done: 0 },
    isWhole: true,
    validators: null,
    isNotModified: false,
    strikes: 0,
    lastFault: null,
    reprieves: 0,
    givenUp: null,
    notBeforeMs: 0,
  }
}

export function changedPosts({ created, updated, removed }: Counts): number {
  return created + updated + removed
}

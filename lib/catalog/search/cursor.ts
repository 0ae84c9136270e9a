import { hash } from 'node:crypto'
import { fieldError } from '@/lib/platform/errors'
import { BAD_CURSOR } from '@/lib/platform/paging'
import { deriveKey, seal, unseal } from '@/lib/platform/secrets'

export const MAX_CURSOR_LENGTH = 400

/** A place in the order from newest to oldest. */
export type Age = readonly [sortMs: number, id: string]

export interface Place {
  tier: number
  /** 0 for a post that is beyond its tier's ranked ones. */
  rank: number
  age: Age
  /** The oldest of the tier's ranked posts. It is kept, so that a new post pushes none out between two pages. */
  edge: Age | null
}

/** The total goes along, so that only the first page pays for it. */
export interface Bookmark extends Place {
  total: number
  isTotalExact: boolean
}

export interface Cursors {
  write(bookmark: Bookmark): string
  read(cursor: string): Bookmark
}

type Packed = [search: string, tier: number, rank: number, age: Age, edge: Age | null, total: number, isExact: boolean]

/** Sealed, since a made-up edge would have every match ranked. */
export function cursorsFor(secretKey: string, search: unknown): Cursors {
  const key = deriveKey(secretKey, 'search cursors')
  const name = hash('sha256', JSON.stringify(search), 'base64url').slice(0, 12)
  return {
    write({ tier, rank, age, edge, total, isTotalExact }) {
      return seal(key, JSON.stringify([name, tier, rank, age, edge, total, isTotalExact] satisfies Packed)).toString(
        'base64url',
      )
    },
    read(cursor) {
      const packed = unpack(key, cursor)
      if (!packed) throw fieldError('cursor', BAD_CURSOR)
      const [madeFor, tier, rank, age, edge, total, isTotalExact] = packed
      if (madeFor !== name) {
        throw fieldError('cursor', 'It belongs to another search. Repeat the query and filters, or leave it out.')
      }
      return { tier, rank, age, edge, total, isTotalExact }
    },
  }
}

function unpack(key: Buffer, cursor: string): Packed | null {
  if (cursor.length > MAX_CURSOR_LENGTH) return null
  const bytes = Buffer.from(cursor, 'base64url')
  try {
    return bytes.toString('base64url') === cursor ? (JSON.parse(unseal(key, bytes)) as Packed) : null
  } catch {
    return null
  }
}

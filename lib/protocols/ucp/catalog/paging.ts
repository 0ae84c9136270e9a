import { hash } from 'node:crypto'
import { fieldError } from '@/lib/platform/errors'
import { writeCursor } from '@/lib/platform/paging'

export interface Page<Item> {
  items: Item[]
  pagination: { has_next_page: boolean; cursor: string | undefined; total_count: number }
}

interface Asked {
  cursor: string | null | undefined
  limit: number
  /** What was searched for. A cursor is good for that alone. */
  search: unknown
}

/** In the order of their keys. A cursor holds the last key, so plans that come or go do not shift the next page. */
export function pageOf<Item>(all: readonly Item[], keyOf: (item: Item) => string, asked: Asked): Page<Item> {
  const stamp = `${hash('sha256', JSON.stringify(asked.search), 'hex').slice(0, 8)} `
  const position = asked.cursor ? Buffer.from(asked.cursor, 'base64url').toString() : stamp
  if (!position.startsWith(stamp)) {
    throw fieldError('pagination.cursor', 'Pass the cursor of the previous page, with the same query and filters.')
  }
  const left = all
    .map((item) => ({ item, key: stamp + keyOf(item) }))
    .filter(({ key }) => key > position)
    .toSorted((one, other) => (one.key < other.key ? -1 : 1))
  const last = left.length > asked.limit ? left[asked.limit - 1] : undefined
  return {
    items: left.slice(0, asked.limit).map(({ item }) => item),
    pagination: { has_next_page: last !== undefined, cursor: last && writeCursor(last.key), total_count: all.length },
  }
}

import { z } from 'zod'
import { optionalLine } from './fields'
import { parseInput } from './input'

export const DEFAULT_PAGE_SIZE = 50
export const MAX_PAGE_SIZE = 200

export interface List<Item> {
  data: Item[]
  /** Everything that matches, on all pages. */
  total: number
  next_cursor: string | null
}

export const BAD_CURSOR = 'Pass a next_cursor from an earlier answer, unchanged.'
const BAD_LIMIT = `Use a whole number from 1 to ${MAX_PAGE_SIZE}.`

export function writeCursor(position: string): string {
  return Buffer.from(position).toString('base64url')
}

/** What every list takes. Add a list's own filters with `.extend()`. */
export const listQuery = z.strictObject({
  limit: z.coerce
    .number(BAD_LIMIT)
    .int(BAD_LIMIT)
    .min(1, BAD_LIMIT)
    .max(MAX_PAGE_SIZE, BAD_LIMIT)
    .default(DEFAULT_PAGE_SIZE),
  cursor: z
    .string()
    .max(200, BAD_CURSOR)
    .transform((cursor) => Buffer.from(cursor, 'base64url').toString())
    .refine((position) => /^[\w .-]+$/.test(position), BAD_CURSOR)
    .optional(),
  search: optionalLine(200).optional(),
})
export type ListQuery = z.output<typeof listQuery>

export function listView<Item extends z.ZodType>(
  item: Item,
): z.ZodObject<{ data: z.ZodArray<Item>; total: z.ZodInt; next_cursor: z.ZodNullable<z.ZodString> }> {
  return z.object({ data: z.array(item), total: z.int(), next_cursor: z.string().nullable() })
}

/** `parseInput` for query strings, in which a filter left blank is no filter. */
export function parseQuery<Schema extends z.ZodType>(schema: Schema, query: unknown): z.output<Schema> {
  const given = Object.entries(query ?? {}).filter(([, value]) => value !== '' && value !== undefined && value !== null)
  return parseInput(schema, Object.fromEntries(given))
}

/** Makes `%` and `_` stand for themselves in a LIKE pattern. */
export function escapeLike(text: string): string {
  return text.replace(/[\\%_]/g, '\\$&')
}

/** A Prisma filter for text that holds `search`, in any letter case. */
export function containing(search: string): { contains: string; mode: 'insensitive' } {
  return { contains: escapeLike(search), mode: 'insensitive' }
}

export interface ListSource<Where, Row> {
  table: {
    count(args: { where: NoInfer<Where> }): Promise<number>
  }
  where: Where
  /** Spread the argument into `findMany`, and add any `include`. */
  find(page: { where: { AND: [Where, AfterCursor] }; orderBy: { id: 'asc' | 'desc' }; take: number }): Promise<Row[]>
  /** Newest first unless told otherwise. */
  order?: 'newest' | 'oldest'
}

type AfterCursor = { id?: { lt: string } | { gt: string } }

/** One page of rows. Ids sort by age, so a cursor is an id, and rows that come or go meanwhile shift nothing. */
export async function readList<Where, Row extends { id: string }>(
  { limit, cursor }: Pick<ListQuery, 'limit' | 'cursor'>,
  source: ListSource<Where, Row>,
): Promise<List<Row>> {
  const isOldestFirst = source.order === 'oldest'
  const after: AfterCursor = cursor === undefined ? {} : { id: isOldestFirst ? { gt: cursor } : { lt: cursor } }
  const [total, rows] = await Promise.all([
    source.table.count({ where: source.where }),
    source.find({
      where: { AND: [source.where, after] },
      orderBy: { id: isOldestFirst ? 'asc' : 'desc' },
      take: limit + 1,
    }),
  ])
  const data = rows.slice(0, limit)
  const last = data.at(-1)
  return { data, total, next_cursor: last && rows.length > limit ? writeCursor(last.id) : null }
}

export function mapList<Row, Item>(list: List<Row>, toItem: (row: Row) => Item): List<Item> {
  return { ...list, data: list.data.map(toItem) }
}

import type { Transaction } from '@/lib/platform/database'
import { Prisma } from '@/lib/platform/generated/client'
import type { Age } from './cursor'

// Postgres's planner does not know that a post's terms are stored apart, and slow to read. So the way to the matches is
// chosen here, and each OFFSET 0 holds the planner to it: by the index of terms, which finds every match before it
// gives one, or by reading posts until enough have matched, which is quicker for a common word.

const SAMPLED_POSTS = 64
/** Only their ratios matter. */
const MICROSECONDS = { readingTerms: 20, filtering: 2, sortingMatch: 1 }
/** Reading gives up after so many times the posts that it should have needed. */
const PATIENCE = 3
/** A filter that lets fewer posts through is applied before sorting. */
const NARROW_FILTER_SHARE = 0.1

const NEWEST_FIRST = Prisma.sql`ORDER BY post.sort_ms DESC, post.id DESC`

/** About what share of the posts pass the filter, and match each tsquery. */
interface Sample {
  allowed: number
  matching: Map<string, number>
}

/** One search, within its transaction. */
export interface Hunt {
  tx: Transaction
  filter: Prisma.Sql
  /** The parts of the filter that have indexes of their own. */
  indexed: Prisma.Sql
  /** About how many posts there are. */
  size: number
  /** Without one, the index is always used. */
  sample: Sample | null
}

export async function takeSample(tx: Transaction, filter: Prisma.Sql, tsqueries: string[]): Promise<Sample> {
  // `strip` has each post's terms read once, and not once for each tsquery.
  const rows = await tx.$queryRaw<{ asked: string; matched: number; allowed: number }[]>`
    WITH sample AS MATERIALIZED (
      SELECT strip(terms) AS terms, ${filter} AS is_allowed
      FROM (SELECT * FROM post_search post ${NEWEST_FIRST} LIMIT ${SAMPLED_POSTS}) post)
    SELECT asked, (SELECT count(*)::int FROM sample WHERE terms @@ parsed) AS matched,
      (SELECT count(*)::int FROM sample WHERE is_allowed) AS allowed
    FROM unnest(${tsqueries}::text[], ${tsqueries}::text[]::tsquery[]) AS asking (asked, parsed)`
  return {
    allowed: Math.max(rows[0]?.allowed ?? 0, 0.5) / SAMPLED_POSTS,
    matching: new Map(rows.map(({ asked, matched }) => [asked, matched / SAMPLED_POSTS])),
  }
}

/** Null if the index would be quicker. */
function postsToRead({ size, sample }: Hunt, tsquery: string, wanted: number): number | null {
  if (!sample) return null
  const share = sample.matching.get(tsquery) ?? 0
  const needed = wanted / share
  const perPost = MICROSECONDS.readingTerms + MICROSECONDS.filtering / sample.allowed
  return needed * perPost < size * share * MICROSECONDS.sortingMatch ? Math.ceil(needed * PATIENCE) : null
}

function byIndex({ indexed }: Hunt, tsquery: string): Prisma.Sql {
  return Prisma.sql`(SELECT * FROM post_search post WHERE terms @@ ${tsquery}::tsquery AND ${indexed} OFFSET 0) post`
}

function limitOf(most: number): Prisma.Sql {
  return Number.isFinite(most) ? Prisma.sql`LIMIT ${most}` : Prisma.empty
}

export async function countMatches(hunt: Hunt, tsquery: string | null, most: number): Promise<number> {
  const posts = tsquery === null ? Prisma.sql`post_search post` : byIndex(hunt, tsquery)
  const [{ count }] = await hunt.tx.$queryRaw<[{ count: number }]>`
    SELECT count(*)::int FROM (SELECT FROM ${posts} WHERE ${hunt.filter} ${limitOf(most)}) found`
  return count
}

export function isAged(comparison: '<' | '>=', age: Age | null | undefined): Prisma.Sql {
  if (!age) return Prisma.sql`true`
  return Prisma.sql`(post.sort_ms, post.id) ${Prisma.raw(comparison)} (${age[0]}::bigint, ${age[1]}::text)`
}

export async function newestMatches(
  hunt: Hunt,
  tsquery: string | null,
  ages: Prisma.Sql,
  most: number,
): Promise<Age[]> {
  const newest = async (rows: Prisma.Sql): Promise<Age[]> => {
    const found = await hunt.tx.$queryRaw<{ id: string; sort_ms: bigint }[]>`
      SELECT post.id, post.sort_ms FROM ${rows} ${NEWEST_FIRST} ${limitOf(most)}`
    return found.map(({ sort_ms, id }) => [Number(sort_ms), id])
  }
  const allowed = Prisma.sql`post_search post WHERE ${ages} AND ${hunt.filter}`
  if (tsquery === null) return newest(allowed)
  const toRead = postsToRead(hunt, tsquery, most)
  if (toRead !== null) {
    const found = await newest(Prisma.sql`(SELECT * FROM ${allowed} ${NEWEST_FIRST} LIMIT ${toRead}) post
      WHERE terms @@ ${tsquery}::tsquery`)
    if (found.length === most) return found
  }
  if (hunt.sample && hunt.sample.allowed < NARROW_FILTER_SHARE) {
    return newest(Prisma.sql`${byIndex(hunt, tsquery)} WHERE ${ages} AND ${hunt.filter}`)
  }
  // Sorted first, since matching a path against the plans takes longer than sorting it.
  return newest(Prisma.sql`(SELECT * FROM ${byIndex(hunt, tsquery)} WHERE ${ages} ${NEWEST_FIRST} OFFSET 0) post
    WHERE ${hunt.filter}`)
}

import type { Services } from '@/lib/platform/context'
import type { Prisma } from '@/lib/platform/generated/client'
import { categoryKey } from './entry'

const SAMPLED_POSTS = 1000
const MOST_CHOICES = 50

export interface Facets {
  categories: string[]
  /** Without their regions. */
  languages: string[]
}

function commonest(values: readonly string[]): string[] {
  const counts = new Map<string, { value: string; count: number }>()
  for (const value of values) {
    const key = categoryKey(value)
    const seen = counts.get(key) ?? { value, count: 0 }
    counts.set(key, { ...seen, count: seen.count + 1 })
  }
  const kept = [...counts.values()].toSorted((one, other) => other.count - one.count).slice(0, MOST_CHOICES)
  return kept.map(({ value }) => value).toSorted((one, other) => one.localeCompare(other, 'en'))
}

/** Choices for a menu: the commonest among the newest posts for which `where` holds. */
export async function loadFacets({ db }: Services, where: Prisma.Sql): Promise<Facets> {
  const rows = await db.$queryRaw<{ categories: string[]; language: string | null }[]>`
    SELECT categories, language FROM posts JOIN (
      SELECT post.id FROM post_search post WHERE ${where} ORDER BY post.sort_ms DESC, post.id DESC LIMIT ${SAMPLED_POSTS}
    ) newest USING (id)`
  return {
    categories: commonest(rows.flatMap(({ categories }) => categories)),
    languages: commonest(rows.flatMap(({ language }) => language?.split('-', 1) ?? [])),
  }
}

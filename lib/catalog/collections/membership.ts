import { DAY_MS } from '@/lib/platform/clock'
import { type Collection, Prisma } from '@/lib/platform/generated/client'
import { allOf, anyOf, isUnder } from '../coverage'
import { categoryKey } from '../search/entry'
import type { Rule } from './schemas'

// Conditions for `searchPosts`.

export function isPicked({ pickedIds }: Pick<Collection, 'pickedIds'>): Prisma.Sql {
  return Prisma.sql`post.id = ANY (${pickedIds}::text[])`
}

export function isInCollection(collection: Pick<Collection, 'pickedIds' | 'rule'>): Prisma.Sql {
  const { sites, paths, categories, from, to } = collection.rule as Rule
  const parts = [
    sites.length > 0 && Prisma.sql`post.site_id = ANY (${sites}::text[])`,
    categories.length > 0 && Prisma.sql`post.category_keys && ${categories.map(categoryKey)}::text[]`,
    from !== null && Prisma.sql`post.published_at >= ${new Date(from)}`,
    to !== null && Prisma.sql`post.published_at < ${new Date(Date.parse(to) + DAY_MS)}`,
    paths.length > 0 && isUnder(paths),
  ].filter((part) => part !== false)
  return anyOf([isPicked(collection), ...(parts.length > 0 ? [allOf(parts)] : [])])
}

import { z } from 'zod'
import { archiveDayField, line, optionalProse, patternField, slugField, timeView } from '@/lib/platform/fields'
import { listQuery } from '@/lib/platform/paging'
import { POST_LIMITS } from '../posts/fields'

export const COLLECTION_LIMITS = { collections: 100, picks: 2000, sites: 100, paths: 20, categories: 50 } as const

function distinct<Item extends z.ZodType<string, string>>(item: Item, most: number): z.ZodType<string[], string[]> {
  return z
    .array(item)
    .max(most, `Give at most ${most}.`)
    .transform((all) => [...new Set(all)])
}

const ruleInput = z
  .strictObject({
    sites: distinct(slugField, COLLECTION_LIMITS.sites).prefault([]),
    paths: distinct(patternField, COLLECTION_LIMITS.paths).prefault([]),
    categories: distinct(line(POST_LIMITS.label), COLLECTION_LIMITS.categories).prefault([]),
    from: archiveDayField.nullable().default(null).describe('The first UTC day of publication.'),
    to: archiveDayField.nullable().default(null).describe('The last.'),
  })
  .refine(({ from, to }) => !from || !to || from <= to, { path: ['to'], error: 'Choose a day no earlier than from.' })
  .describe('A post must meet every part that is given, and any one entry of a list. An empty rule takes no post.')
export type Rule = z.output<typeof ruleInput>

const postsField = distinct(line(POST_LIMITS.url), COLLECTION_LIMITS.picks)

export const collectionInput = z.strictObject({
  name: line(200),
  description: optionalProse(1000).default(''),
  rule: ruleInput.prefault({}),
  posts: postsField.optional().describe('Ids, URLs or paths of picked posts. Left out, the picks stay as they are.'),
})

export const picksInput = z.strictObject({
  posts: postsField.refine((posts) => posts.length > 0, 'Give at least one.').describe('Ids, URLs or paths.'),
})

export const collectionView = z
  .object({
    slug: z.string(),
    name: z.string(),
    description: z.string(),
    rule: z.object({
      sites: z.array(z.string()),
      paths: z.array(z.string()),
      categories: z.array(z.string()),
      from: z.string().nullable(),
      to: z.string().nullable(),
    }),
    posts: z.array(z.string()).describe('The ids of the picked posts.'),
    created_at: timeView,
    changed_at: timeView,
  })
  .meta({ id: 'Collection' })
export type CollectionView = z.output<typeof collectionView>

export const memberQuery = listQuery.extend({
  cursor: z.string().max(1000).optional(),
  show: z
    .enum(['members', 'picked', 'others'])
    .default('members')
    .describe('With others, the posts that could be picked.'),
})

export const memberView = z
  .object({
    id: z.string(),
    title: z.string(),
    url: z.string(),
    published_at: timeView.nullable(),
    is_picked: z.boolean(),
    is_shown: z.boolean().describe('False if it is hidden, or if the plans keep it from the public.'),
  })
  .meta({ id: 'CollectionPost' })
export type MemberView = z.output<typeof memberView>

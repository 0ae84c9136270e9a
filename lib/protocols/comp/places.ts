import { allOf, anyOf, isUnder } from '@/lib/catalog/coverage'
import { addressOrNull, NO_HOST, siteOfUrl } from '@/lib/catalog/places'
import type { PostAddress } from '@/lib/catalog/posts/address'
import type { ShelfSite } from '@/lib/catalog/shelf'
import { fieldError } from '@/lib/platform/errors'
import { Prisma } from '@/lib/platform/generated/client'
import { USE_PATH } from './request'

const BARE_HOST = /^(?:[\w-]+\.)+[a-z]{2,}(?::\d+)?$/i
const SEARCH_PARAMETERS = ['q', 'query', 's', 'search']

/** What one `uri` names. */
export interface Place {
  /** Undefined for a path alone, and for a host that is none of ours: the path then counts on every site. */
  site: ShelfSite | undefined
  foreignHost: string | null
  address: PostAddress
  /** The last name in its path. */
  name: string
  /** What it searches for, if it is the URL of a search. */
  searched: string | null
}

export function readPlaces(uris: readonly string[], sites: readonly ShelfSite[]): Place[] {
  return uris.map((uri, index) => {
    const address = addressOrNull(BARE_HOST.test(uri) ? `${uri}/` : uri)
    if (!address) throw fieldError(`${USE_PATH}.uri.${index}`, 'Use an http or https address, or a path such as /blog.')
    const { hostname, searchParams } = new URL(address.url)
    const site = siteOfUrl(sites, address.url)
    return {
      site,
      foreignHost: site || hostname === NO_HOST ? null : hostname,
      address,
      name: (address.reading.split('/').findLast(Boolean) ?? '').slice(0, 200),
      searched: SEARCH_PARAMETERS.map((name) => searchParams.get(name)).find(Boolean) ?? null,
    }
  })
}

function onSite({ site }: Place): Prisma.Sql[] {
  return site ? [Prisma.sql`post.site_id = ${site.id}`] : []
}

function below({ address }: Place, sites: readonly ShelfSite[]): Prisma.Sql[] {
  if (address.query === '') return address.path === '/' ? [] : [isUnder([address.path])]
  // With a query it is one post, such as /?p=12.
  return [
    Prisma.sql`post.id = ANY (ARRAY(SELECT id FROM posts
      WHERE site_id = ANY (${sites.map(({ id }) => id)}::text[]) AND address_key = ${address.addressKey}))`,
  ]
}

/** Whether the post is at or below any of them. With none, any post is. */
export function isInPlaces(places: readonly Place[], sites: readonly ShelfSite[]): Prisma.Sql {
  return places.length === 0
    ? allOf([])
    : anyOf(places.map((place) => allOf([...onSite(place), ...below(place, sites)])))
}

/** For URIs whose paths name a subject, and not a section. */
export function isOnSitesOf(places: readonly Place[]): Prisma.Sql {
  return anyOf(places.map((place) => allOf(onSite(place))))
}

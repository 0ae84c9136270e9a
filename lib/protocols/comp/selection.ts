import { isInCollection } from '@/lib/catalog/collections/membership'
import { allOf, anyOf } from '@/lib/catalog/coverage'
import { type PostSearch, searchPosts } from '@/lib/catalog/search/search'
import type { Shelf } from '@/lib/catalog/shelf'
import type { Services } from '@/lib/platform/context'
import { fieldError } from '@/lib/platform/errors'
import type { Collection, Prisma } from '@/lib/platform/generated/client'
import { ALL_CONTENT_TYPES, CONTENT_TYPES, SCOPES } from './codes'
import { categoriesOf, isUnmappedId } from './genres'
import { isInPlaces, isOnSitesOf, type Place, readPlaces } from './places'
import { type PackageRequest, USE_PATH } from './request'

export const COLLECTIONS_PATH = '/comp/v1/collections'
/** In a URI they say what kind of page it is, and not what it is about. */
const PAGE_WORDS = /^(?:search|results?|tags?|topics?|archives?|refs?|index|html?|php)$/i

/** How a request was read, where that is not plain. */
export interface Note {
  code: string
  message: string
}

/** What a request asks for, whoever asks. */
export interface Selection {
  scope: number
  places: Place[]
  search: Omit<PostSearch, 'limit'>
  /** As they were applied. */
  filters: {
    uri: string[]
    from: Date | null
    to: Date | null
    cat: string[]
    keywords: string[]
    collections: string[]
  }
  title: string
  notes: Note[]
}

/** `visible` is what the caller may be shown. Nothing else may sway how its request is read. */
export async function selectPosts(
  services: Services,
  shelf: Shelf,
  asked: PackageRequest,
  visible: Prisma.Sql,
): Promise<Selection> {
  const { from = null, to = null, ctype, language } = asked.filters
  const places = readPlaces(asked.uris, shelf.sites)
  const inPlaces = isInPlaces(places, shelf.sites)
  const isEmptyPlace = async (): Promise<boolean> =>
    (await searchPosts(services, { where: allOf([inPlaces, visible]), limit: 1, countUpTo: 1 })).total === 0
  const { cat, keywords, collections, isFromUri } = await subjectOf(services, asked, places, isEmptyPlace)

  const dates = [from && `from ${from.toISOString()}`, to && `before ${to.toISOString()}`].filter(Boolean).join(' ')
  const paths = isFromUri
    ? []
    : places.map(({ address }) => address.reading + address.query).filter((path) => path !== '/')
  const named = {
    curated: collections.map(({ name }) => name),
    topic: keywords,
    genre: cat,
    dates: dates ? [dates] : [],
    section: paths,
  }
  const narrowest = (['curated', 'topic', 'genre', 'dates', 'section'] as const).find((kind) => named[kind].length > 0)
  // No selection was made for it, so the package is not called one.
  const isUncurated = asked.scope === SCOPES.curated && collections.length === 0 && paths.length === 0
  const scope = asked.scope === null || isUncurated ? SCOPES[narrowest ?? 'corpus'] : asked.scope

  const wantsAll = ctype.includes(ALL_CONTENT_TYPES)
  const slugs = collections.map(({ slug }) => slug)
  const filters = { uri: asked.uris, from, to, cat, keywords, collections: slugs }
  const search = {
    where: allOf([
      isFromUri ? isOnSitesOf(places) : inPlaces,
      ...(collections.length > 0 ? [anyOf(collections.map(isInCollection))] : []),
      // Last, since it costs most and rules out least.
      visible,
    ]),
    query: keywords.join(' '),
    categories: cat.flatMap(categoriesOf),
    publishedFrom: from ?? undefined,
    publishedTo: to ?? undefined,
    mediaTypes: Object.entries(CONTENT_TYPES).flatMap(([type, code]) =>
      !wantsAll && ctype.includes(code) ? type : [],
    ),
    language: language ?? undefined,
  }
  const title = Object.values(named).flat().join(', ').slice(0, 200)
  const selection = { scope, places, search, filters, title }
  return { ...selection, notes: notesOn(asked, selection, isFromUri) }
}

interface Subject {
  cat: string[]
  keywords: string[]
  collections: Collection[]
  /** The URIs' paths were read as the subject, so only their hosts still narrow. */
  isFromUri: boolean
}

/** From `ext`. CoMP's own examples have none, and name the subject in a URI, or leave it to the publisher. */
async function subjectOf(
  { db }: Services,
  { scope, filters: { cat, keywords, collection } }: PackageRequest,
  places: readonly Place[],
  isEmptyPlace: () => Promise<boolean>,
): Promise<Subject> {
  const collections = collection ? await db.collection.findMany({ where: { slug: collection } }) : []
  if (collection && collections.length === 0) {
    throw fieldError(`${USE_PATH}.ext.collection`, `There is no such collection. ${COLLECTIONS_PATH} lists them.`)
  }
  const given = { cat, keywords, collections, isFromUri: false }
  const names = places.map(({ name }) => name).filter(Boolean)
  const wordsOf = (name: string): string[] => name.split(/[^\p{L}\p{N}\p{M}&]+/u).filter(Boolean)

  if (scope === SCOPES.topic && keywords.length === 0) {
    const searched = places.flatMap((place) => place.searched ?? [])
    if (searched.length > 0) return { ...given, keywords: searched, isFromUri: true }
    const words = names.flatMap(wordsOf).filter((word) => !PAGE_WORDS.test(word))
    if (words.length > 0 && (await isEmptyPlace())) return { ...given, keywords: words, isFromUri: true }
  }
  if (scope === SCOPES.genre && cat.length === 0) {
    const genres = names.map((name) => wordsOf(name).join(' ')).filter(Boolean)
    if (genres.length > 0 && (await isEmptyPlace())) return { ...given, cat: genres, isFromUri: true }
  }
  if (scope === SCOPES.curated && !collection) {
    const where = names.length > 0 ? { slug: { in: names.map((name) => name.toLowerCase()) } } : {}
    const found = await db.collection.findMany({ where, orderBy: { slug: 'asc' } })
    return { ...given, collections: found, isFromUri: names.length > 0 && found.length > 0 }
  }
  return given
}

function notesOn(
  asked: PackageRequest,
  { scope, places, filters }: Omit<Selection, 'notes'>,
  isFromUri: boolean,
): Note[] {
  const { from, to, cat, keywords, collections } = filters
  const hosts = [...new Set(places.flatMap(({ foreignHost }) => foreignHost ?? []))]
  const unmapped = cat.filter(isUnmappedId)
  const ext = `${USE_PATH}.ext`
  const messages = {
    unknown_host: hosts.length > 0 && `No site here is called ${hosts.join(' or ')}, so only the path was used.`,
    subject_from_uri: isFromUri && 'The URI was read as naming the subject. See scope.ext.filters.',
    no_section: scope === SCOPES.section && places.length === 0 && `No section was named. Give it in ${USE_PATH}.uri.`,
    no_dates:
      scope === SCOPES.dates && !from && !to && `No dates were given, so the range is open. Give from or to in ${ext}.`,
    no_genre: scope === SCOPES.genre && cat.length === 0 && `No genre was named. Give cat in ${ext}.`,
    no_topic: scope === SCOPES.topic && keywords.length === 0 && `No keywords were given. Give them in ${ext}.`,
    no_collection:
      asked.scope === SCOPES.curated &&
      collections.length === 0 &&
      `No curated collection applies, so none narrows this package. ${COLLECTIONS_PATH} lists any that there are.`,
    unmapped_genre:
      unmapped.length > 0 &&
      `Only the taxonomy's first tier is matched by name. ${unmapped.join(', ')} can find only posts that are tagged with the id. Try the name.`,
    ignored_fields:
      asked.ignored.length > 0 && `These fields of ${ext} mean nothing here: ${asked.ignored.join(', ')}.`,
  }
  return Object.entries(messages).flatMap(([code, message]) => (message ? { code, message } : []))
}

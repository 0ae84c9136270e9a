import { categoryKey } from '@/lib/catalog/search/entry'

/** The first tier of the IAB Tech Lab's Content Taxonomy 3.1: for each id its name, and then what publishers call it. */
const NAMES: Record<string, string[]> = {
  1: ['automotive', 'cars', 'motoring'],
  42: ['books and literature', 'books', 'literature'],
  52: ['business and finance', 'business', 'finance', 'economy', 'markets'],
  123: ['careers', 'jobs'],
  132: ['education'],
  150: ['attractions'],
  163: ['personal celebrations and life events'],
  186: ['family and relationships', 'family', 'relationships', 'parenting'],
  201: ['fine art', 'art', 'arts'],
  210: ['food and drink', 'food', 'cooking', 'recipes'],
  223: ['healthy living', 'fitness', 'wellness'],
  239: ['hobbies and interests', 'hobbies'],
  274: ['home and garden', 'gardening'],
  286: ['medical health', 'health', 'medicine'],
  380: ['crime'],
  381: ['disasters'],
  383: ['law'],
  386: ['politics', 'elections'],
  389: ['war and conflicts', 'war'],
  391: ['personal finance'],
  422: ['pets'],
  432: ['pop culture', 'celebrities'],
  441: ['real estate'],
  453: ['religion and spirituality', 'religion'],
  464: ['science', 'environment', 'weather'],
  473: ['shopping'],
  483: ['sports', 'sport'],
  552: ['style and fashion', 'fashion'],
  596: ['technology and computing', 'technology', 'tech', 'computing'],
  653: ['travel'],
  680: ['video gaming', 'video games', 'gaming'],
  '1KXCLD': ['holidays'],
  '80DV8O': ['communication'],
  '8VZQHL': ['events'],
  JLBCU7: ['entertainment', 'film', 'movies', 'music', 'television'],
}

/** A post's category of this form gives it any id of the taxonomy. */
const TAG = /^iab:([a-z\d]{1,6})$/i

const spellingsOf = (name: string): string[] => [name, name.replace(' and ', ' & ')]
const GENRES = Object.entries(NAMES).map(([id, names]) => ({
  id,
  ownNames: [id.toLowerCase(), ...names.slice(0, 1).flatMap(spellingsOf)],
  categories: names.flatMap(spellingsOf),
}))

/** The categories that answer to an id, to the taxonomy's name for one, or to any other name. */
export function categoriesOf(asked: string): string[] {
  const key = categoryKey(asked).replace(TAG, '$1')
  const genre = GENRES.find(({ ownNames }) => ownNames.includes(key))
  return genre ? [...genre.categories, `iab:${genre.id}`] : [key, `iab:${key}`]
}

/** Whether it looks like an id that no name leads to. */
export function isUnmappedId(asked: string): boolean {
  return /^\d+$/.test(asked) && !Object.hasOwn(NAMES, asked)
}

export function genreIdsOf(categories: readonly string[]): string[] {
  const ids = categories.flatMap((category) => {
    const key = categoryKey(category)
    return TAG.exec(category)?.[1] ?? GENRES.find((genre) => genre.categories.includes(key))?.id ?? []
  })
  return [...new Set(ids)]
}

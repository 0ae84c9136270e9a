import type { ShelfSite } from '@/lib/catalog/shelf'
import { coversSite, type Entry } from './entries'
import type { Meaning, Query, Term } from './vocabulary'
import { finderOf, type Words, wordsOf } from './words'

/** What a match is worth, by where it is. */
const NAMED = 8
const CHOSEN = 4
const DESCRIBED = 2
const IMPLIED = 1
/** More than any places can add up to. */
const A_TERM = 1000
const DENIAL = / (?:no|non|not|without|except) /

export interface Ranking {
  /** The plans that were found, each with its score. */
  scores: Map<Entry, number>
  /** No plan fits every term, so these fit only some. */
  isPartial: boolean
}

type Scorer = (entry: Entry) => number
type SiteWords = readonly (readonly [id: string, words: Words])[]

function scoreOfMeaning(entry: Entry, meaning: Exclude<Meaning, 'everything'>): number {
  if (meaning === 'month' || meaning === 'year') return entry.quoted.price.interval === meaning ? CHOSEN : 0
  if (!entry.categories.includes(meaning)) return 0
  const followsFromAnother = /^(?:ai-|search)/.test(meaning) && !entry.uses.some((use) => use === meaning)
  return followsFromAnother ? IMPLIED : CHOSEN
}

function scorerOf({ words, meaning }: Term, entries: readonly Entry[], sites: SiteWords): Scorer {
  const finders = words.map((word) => finderOf(word))
  const isIn = (text: Words): boolean => finders.every((finds) => finds(text))
  const named = new Set(sites.filter(([, text]) => isIn(text)).map(([id]) => id))
  const bySite: Scorer = (entry) => (!coversSite(entry, named) ? 0 : entry.siteIds.length > 0 ? CHOSEN : IMPLIED)
  const byText: Scorer = ({ words: own }) => (isIn(own.name) ? NAMED : 0) + (isIn(own.description) ? DESCRIBED : 0)

  // The plan's terms decide, since its text may well say "not for training". A plain name still finds its plan.
  if (meaning !== null && meaning !== 'everything') {
    return (entry) => {
      const score = scoreOfMeaning(entry, meaning)
      if (score > 0) return score + byText(entry)
      const isOwnName = meaning !== 'free' && isIn(entry.words.name) && !DENIAL.test(entry.words.name)
      return isOwnName ? IMPLIED : bySite(entry)
    }
  }

  // A plan for a whole site also has the sections that other plans name there.
  const naming = new Set(entries.filter((entry) => isIn(entry.words.allowed)))
  const everywhere = meaning === 'everything' || [...naming].some(({ siteIds }) => siteIds.length === 0)
  const withSection = new Set([...naming].flatMap(({ siteIds }) => siteIds))
  return (entry) => {
    if (naming.has(entry)) return CHOSEN + byText(entry) + bySite(entry)
    const hasSection = entry.coversWholeSites && (everywhere || coversSite(entry, withSection))
    return (hasSection && !isIn(entry.words.forbidden) ? IMPLIED : 0) + byText(entry) + bySite(entry)
  }
}

/** The plans that fit every term, or else those that fit any. With no terms, that is all of them. */
export function rank(entries: readonly Entry[], allSites: readonly ShelfSite[], query: Query): Ranking {
  const sites = allSites.map(({ id, name, slug, hosts }) => [id, wordsOf([name, slug, ...hosts])] as const)
  const scorers = query.terms.map((term) => scorerOf(term, entries, sites))
  const isCalled = ({ words }: Entry): boolean =>
    query.words.length > 0 && query.words.every((word) => words.name.includes(` ${word} `))
  // One word that has a meaning is a wish, and not a name: "free" must not find "Ad-free".
  const mayBeName = query.words.length > 1 || !query.terms[0]?.meaning
  const scored = entries.map((entry) => {
    const points = scorers.map((scorer) => scorer(entry))
    const isNamed = mayBeName && isCalled(entry)
    const fitting = isNamed ? points.length : points.filter((point) => point > 0).length
    return { entry, fitting, score: fitting * A_TERM + points.reduce((sum, point) => sum + point, isNamed ? NAMED : 0) }
  })
  const whole = scored.filter(({ fitting }) => fitting === scorers.length)
  const found = whole.length > 0 ? whole : scored.filter(({ fitting }) => fitting > 0)
  return {
    scores: new Map(found.map(({ entry, score }) => [entry, score])),
    isPartial: whole.length === 0 && found.length > 0,
  }
}

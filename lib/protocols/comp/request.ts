import { z } from 'zod'
import { languageField, POST_LIMITS } from '@/lib/catalog/posts/fields'
import { MAX_CURSOR_LENGTH } from '@/lib/catalog/search/cursor'
import type { Use } from '@/lib/licensing/entitlement'
import { DAY_MS } from '@/lib/platform/clock'
import { fieldError } from '@/lib/platform/errors'
import { archiveDayField, archiveTimeField, line, optionalLine, wholeNumber } from '@/lib/platform/fields'
import { parseInput } from '@/lib/platform/input'
import { ALL_CONTENT_TYPES, FUNCTIONS, SCOPES, SUB_FUNCTIONS } from './codes'

export const USE_PATH = 'aisystem.aisysuse'
export const PAGE_POSTS = { usual: 50, most: 100 } as const
const MAX_ENTRIES = 20

/** CoMP's tables say "int, array", which clients read both ways. */
function oneOrMany<Item extends z.ZodType>(item: Item): z.ZodType<z.output<Item>[]> {
  const list = z.array(z.unknown()).max(MAX_ENTRIES, `Give at most ${MAX_ENTRIES}.`).pipe(z.array(item))
  return z.preprocess((given) => [given ?? []].flat(), list).prefault([])
}

/** `daysAdded` turns a last day into the first moment after it. A time stands as it is. */
function boundField(daysAdded: number): z.ZodType<Date> {
  const dashed = (given: unknown): unknown =>
    typeof given === 'string' || typeof given === 'number'
      ? String(given).replace(/^(\d{4})(\d\d)(\d\d)$/, '$1-$2-$3')
      : given
  const day = archiveDayField.transform((written) => new Date(Date.parse(written) + daysAdded * DAY_MS))
  return z.preprocess(
    dashed,
    z.union([day, archiveTimeField], 'Use a day, as 2030-01-31 or 20300131, or an RFC 3339 time.'),
  )
}

const label = z.preprocess((given) => (typeof given === 'number' ? String(given) : given), line(POST_LIMITS.label))

/** CoMP names the kinds of scope, and has no field for a date, a genre or a keyword. */
const filters = z.object({
  from: boundField(0).nullish(),
  to: boundField(1).nullish(),
  cat: oneOrMany(label),
  keywords: oneOrMany(line(POST_LIMITS.label)),
  collection: line(64).toLowerCase().nullish(),
  ctype: oneOrMany(wholeNumber(0, ALL_CONTENT_TYPES)),
  language: languageField.nullish(),
  limit: wholeNumber(1, PAGE_POSTS.most).nullish(),
  cursor: optionalLine(MAX_CURSOR_LENGTH).nullish(),
})
export type Filters = z.output<typeof filters>

// Fields that are not known here are let be: CoMP grows, and `ext` is anyone's.
const request = z.object({
  aisystem: z.object({
    name: line(253),
    ua: optionalLine(500).nullish(),
    id: optionalLine(200).nullish(),
    aisysuse: z.object({
      lid: optionalLine(200),
      aiauth: wholeNumber(0, 5),
      uri: oneOrMany(line(POST_LIMITS.url)),
      scope: wholeNumber(0, SCOPES.other).nullish(),
      function: oneOrMany(wholeNumber(0, FUNCTIONS.length - 1)),
      subfn: oneOrMany(wholeNumber(0, SUB_FUNCTIONS.length - 1)),
      resdis: wholeNumber(0, 1).nullish(),
      ext: z.preprocess((given) => given ?? {}, filters.loose()).prefault({}),
    }),
  }),
})

export interface PackageRequest {
  lid: string
  uris: string[]
  scope: number | null
  /** What its functions and sub-functions need a license for. */
  uses: Use[]
  subFunctions: number[]
  filters: Filters
  /** The names in `ext` that mean nothing here. */
  ignored: string[]
}

export function readPackageRequest(input: unknown): PackageRequest {
  const { lid, uri, scope, subfn, ext, ...asked } = parseInput(request, input).aisystem.aisysuse
  if (ext.from && ext.to && ext.from >= ext.to) throw fieldError(`${USE_PATH}.ext.to`, 'It must come after from.')
  const uses = [...asked.function.map((code) => FUNCTIONS[code]), ...subfn.map((code) => SUB_FUNCTIONS[code])]
  return {
    lid,
    uris: uri,
    scope: scope ?? null,
    uses: FUNCTIONS.filter((use) => uses.includes(use)),
    subFunctions: subfn,
    filters: ext,
    ignored: Object.keys(ext)
      .filter((name) => !Object.hasOwn(filters.shape, name))
      .slice(0, MAX_ENTRIES)
      .map((name) => name.slice(0, 50)),
  }
}

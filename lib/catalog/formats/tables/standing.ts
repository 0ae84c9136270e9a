import type { SkipReason } from '../entry'
import { objectOf, stringOf } from '../json/values'
import { quoted } from '../values/text'
import type { Field } from './columns'

// Whether a row is published. Every column that bears on it counts, and a value that is not known keeps the row out.

const anyOf = (words: string): RegExp => new RegExp(`^(?:${words})$`, 'i')

/** Spreadsheets save their booleans in the user's language, and Postgres saves one letter. */
const YES = anyOf(
  'true|t|yes|y|x|1|[✓✔☑✅]|wahr|ja|vrai|oui|s[iíì]|sim|vero|verdadero|verdadeiro|waar|sant|prawda|истина',
)
const NO = anyOf('false|f|no|n|0|☐|falsch|nein|faux|non|não|nee|falso|onwaar|falskt|fałsz|ложь')
const LIVE = anyOf(
  'publish(?:ed)?|public|live|online|active|visible|ok|200|members|paid|tiers|everyone|only_paid|premium|free|subscribers|' +
    'veröffentlicht|öffentlich|publiée?|publicad[oa]|público|pubblicato|gepubliceerd',
)
const WITHHELD: [RegExp, SkipReason][] = [
  [anyOf('(?:auto-)?draft|pending(?: review)?|(?:in )?review|unpublished|inactive|inherit'), 'draft'],
  [anyOf('entwurf|brouillon|borrador|rascunho|bozza|concept'), 'draft'],
  [anyOf('private|hidden|unlisted|privat|privée?|privad[oa]|privato'), 'private'],
  [anyOf('password(?:[ -]protected)?|protected'), 'password'],
  [anyOf('future|scheduled'), 'scheduled'],
  [anyOf('trash(?:ed)?|deleted|removed'), 'trashed'],
  [anyOf('sent|emailed only'), 'email_only'],
]

type Verdict = SkipReason | 'live' | undefined

interface Standing {
  skip?: SkipReason
  /** Why it cannot be told. */
  doubt?: string
}

function wordOf(value: unknown): string {
  const written = stringOf(objectOf(value).name ?? value) ?? JSON.stringify(value)
  return written.slice(0, 100).normalize('NFKC').replace(/\.$/, '')
}

function namedBy(word: string): Verdict {
  return WITHHELD.find(([pattern]) => pattern.test(word))?.[1] ?? (LIVE.test(word) ? 'live' : undefined)
}

function verdictOf(word: string, ifYes: Verdict, ifNo: Verdict): Verdict {
  return YES.test(word) ? ifYes : NO.test(word) ? ifNo : namedBy(word)
}

/** A column named Published may hold such a word in place of a date. */
export function isStanding(value: unknown): boolean {
  return verdictOf(wordOf(value), 'live', 'draft') !== undefined
}

export function standingOf(all: (field: Field) => unknown[]): Standing {
  const judge = (name: string, values: unknown[], ifYes: Verdict, ifNo: Verdict) =>
    values.map(wordOf).map((word) => ({ name, word, verdict: verdictOf(word, ifYes, ifNo) }))
  const verdicts = [
    ...judge('status', [...all('status'), ...all('is_published')], 'live', 'draft'),
    ...judge('status', all('published_at').filter(isStanding), 'live', 'draft'),
    ...judge('visibility', all('visibility'), 'live', 'private'),
    ...judge('draft mark', all('is_draft'), 'draft', 'live'),
    ...judge('private mark', all('is_private'), 'private', 'live'),
  ]
  const [skip] = verdicts.flatMap(({ verdict }) => (verdict && verdict !== 'live' ? [verdict] : []))
  if (skip) return { skip }
  // WordPress's API marks the content itself.
  const isProtected = all('body').some((body) => objectOf(body).protected === true)
  if (isProtected || all('password').some((value) => !NO.test(wordOf(value)))) return { skip: 'password' }

  const unknown = verdicts.find(({ verdict }) => !verdict)
  return unknown ? { doubt: `The ${unknown.name} ${quoted(unknown.word)} is not known. Use published or draft.` } : {}
}

import { z } from 'zod'
import { archiveTimeField, line, optionalLine, optionalProse, wholeNumber } from '@/lib/platform/fields'

export const MEDIA_TYPES = ['text', 'image', 'video', 'audio'] as const
export type MediaType = (typeof MEDIA_TYPES)[number]
export const MAKERS = ['human', 'ai', 'mixed'] as const

/** In characters, or in items. */
export const POST_LIMITS = {
  url: 2000,
  title: 500,
  authors: 50,
  categories: 100,
  label: 200,
  excerpt: 1000,
  teaser: 5000,
  body: 2_000_000,
  media: 100,
  transcript: 1_000_000,
  provenance: 500,
  externalId: 500,
} as const

const labels = (most: number): z.ZodType<string[], string[]> =>
  z
    .array(line(POST_LIMITS.label))
    .max(most, `Give at most ${most}.`)
    .transform((all) => [...new Map(all.toReversed().map((one) => [one.toLowerCase(), one])).values()].toReversed())

/** BCP 47, in its canonical spelling. */
export const languageField = line(35).transform((written, check) => {
  try {
    const [tag = ''] = Intl.getCanonicalLocales(written.replaceAll('_', '-'))
    if (/^[a-z]{2,3}(?:-|$)/.test(tag)) return tag
  } catch {}
  check.addIssue({ code: 'custom', message: 'Use a language tag, such as en or pt-BR.' })
  return z.NEVER
})

const madeByField = z.enum(MAKERS).describe('Whether people or an AI made it.')
const provenanceField = line(POST_LIMITS.provenance).describe('Who vouches for its origin, such as c2pa.org, or how.')
const sizeField = wholeNumber(1, 1_000_000)

export const mediaInput = z.strictObject({
  type: z.enum(MEDIA_TYPES),
  url: line(POST_LIMITS.url).describe("Whole, or relative to the post's."),
  title: line(POST_LIMITS.title).optional().describe('For an image, its alternative text.'),
  content_type: line(100).optional(),
  width: sizeField.optional(),
  height: sizeField.optional(),
  duration_seconds: wholeNumber(0, 10_000_000).optional(),
  transcript: optionalProse(POST_LIMITS.transcript).optional(),
  transcript_url: line(POST_LIMITS.url).optional(),
  made_by: madeByField.optional(),
  provenance: provenanceField.optional(),
})
export type Media = z.output<typeof mediaInput>

/** A field that is left out keeps what is stored, so a poor source never blanks a rich one. Null clears it. */
export const postInput = z
  .strictObject({
    url: line(POST_LIMITS.url).describe('Whole, or a path on the site. It is what names a post.'),
    slug: line(POST_LIMITS.label).nullish(),
    platform: line(40).toLowerCase().nullish().describe('Such as ghost or wordpress.'),
    external_id: line(POST_LIMITS.externalId).nullish().describe('With it, a post whose URL changes is moved.'),
    title: optionalLine(POST_LIMITS.title).nullish(),
    authors: labels(POST_LIMITS.authors).optional(),
    published_at: archiveTimeField.nullish(),
    modified_at: archiveTimeField.nullish(),
    language: languageField.nullish(),
    categories: labels(POST_LIMITS.categories).optional(),
    excerpt: optionalProse(POST_LIMITS.excerpt).nullish(),
    teaser: optionalProse(POST_LIMITS.teaser).nullish().describe("Null for the post's first words."),
    html: z.string().max(POST_LIMITS.body, `Use at most ${POST_LIMITS.body} characters.`).nullish(),
    text: optionalProse(POST_LIMITS.body).optional().describe('The body, if it is not HTML.'),
    media: z.array(mediaInput).max(POST_LIMITS.media, `Give at most ${POST_LIMITS.media}.`).optional(),
    made_by: madeByField.nullish(),
    provenance: provenanceField.nullish(),
  })
  .refine(({ html, text }) => !html || !text, { path: ['text'], error: 'Give html or text, not both.' })
export type PostInput = z.input<typeof postInput>

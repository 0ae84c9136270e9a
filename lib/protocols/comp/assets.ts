import type { MediaType } from '@/lib/catalog/posts/fields'
import type { PublicMedia } from '@/lib/catalog/posts/merge'
import type { Post } from '@/lib/platform/generated/client'
import { CONTENT_TAXONOMY_3_1, PUBLISHED_BEFORE, SOURCE_TYPES } from './codes'
import { genreIdsOf } from './genres'

const DOMAIN = /(?<![\w@.-])(?:[a-z\d][a-z\d-]{0,62}\.)+[a-z]{2,}(?![\w@-])/i

/** A field that is undefined is not known, and is left out. */
export interface Asset {
  /** A string for text, and a list for the other media. */
  title: string | string[]
  dur?: number[] | undefined
  wordcount?: number[] | undefined
  transcript?: 0 | 1
  pubdate: string | undefined
  update: string | undefined
  published: number
  author: string[] | undefined
  sourcetype: number | undefined
  provenance: 0 | 1
  provent: string | undefined
  cattax: number | undefined
  cat: number[] | undefined
  language: string[] | undefined
  ext: object
}

/** CoMP takes provenance only with the domain of whoever vouches for it. */
function vouchedBy(provenance: string | null | undefined): Pick<Asset, 'provenance' | 'provent'> {
  const written = provenance ?? ''
  const provent = DOMAIN.exec(written)?.[0].toLowerCase() ?? (/\bc2pa\b/i.test(written) ? 'c2pa.org' : undefined)
  return { provenance: provent ? 1 : 0, provent }
}

function originOf(
  madeBy: string | null | undefined,
  provenance: string | null | undefined,
): Pick<Asset, 'sourcetype' | 'provenance' | 'provent'> {
  return { sourcetype: SOURCE_TYPES[madeBy as keyof typeof SOURCE_TYPES], ...vouchedBy(provenance) }
}

/** The post's text and each of its media, from its public facts alone. `access` says how the caller can get them. */
export function assetsOf(post: Post, access: object): [MediaType, Asset][] {
  const genres = genreIdsOf(post.categories)
  // The field holds integers, though some of the taxonomy's ids have letters.
  const cat = genres.filter((id) => /^\d+$/.test(id)).map(Number)
  const language = /^[a-z]{2}\b/.exec(post.language ?? '')?.[0]
  const shared = {
    pubdate: post.publishedAt?.toISOString(),
    update: post.modifiedAt?.toISOString(),
    published: PUBLISHED_BEFORE,
    author: post.authors.length > 0 ? post.authors : undefined,
    cattax: cat.length > 0 ? CONTENT_TAXONOMY_3_1 : undefined,
    cat: cat.length > 0 ? cat : undefined,
    language: language ? [language] : undefined,
  }
  const ext = { post_id: post.id, url: post.url, ...access, language: post.language ?? undefined, genres }
  const media = post.media as PublicMedia[]
  // A post that only names a page is still a page to crawl.
  const hasText = post.wordCount > 0 || media.length === 0

  const text: Asset = {
    title: post.title,
    wordcount: post.wordCount > 0 ? [post.wordCount] : undefined,
    ...shared,
    ...originOf(post.madeBy, post.provenance),
    ext: { ...ext, categories: post.categories, excerpt: post.excerpt, provenance: post.provenance ?? undefined },
  }
  const ofMedia = media.map((one): [MediaType, Asset] => {
    // Who wrote an article says nothing of who made its pictures.
    const provenance = one.provenance ?? (hasText ? undefined : (post.provenance ?? undefined))
    const title = one.title ?? post.title
    const recording = (one.type === 'audio' || one.type === 'video') && {
      dur: one.duration_seconds === undefined ? undefined : [one.duration_seconds],
      wordcount: one.transcript_words ? [one.transcript_words] : undefined,
      transcript: one.has_transcript ? (1 as const) : (0 as const),
    }
    const { content_type, width, height } = one
    const asset = {
      title: one.type === 'text' ? title : [title],
      ...recording,
      ...shared,
      ...originOf(one.made_by ?? (hasText ? null : post.madeBy), provenance),
      ext: { ...ext, image_url: one.type === 'image' ? one.url : undefined, content_type, width, height, provenance },
    }
    return [one.type, asset]
  })
  return hasText ? [['text', text], ...ofMedia] : ofMedia
}

import { MEDIA_TYPES, type Media, type MediaType, POST_LIMITS } from '../../posts/fields'
import { compact, type Fitter } from './fitter'
import { decodeEntities } from './text'

/** As the file has it. `duration_seconds` may be a clock's reading, and `type` any hint. */
export type WrittenMedia = { [Field in keyof Media]?: string | undefined }

const EXTENSIONS: [MediaType, RegExp][] = [
  ['audio', /\.(?:mp3|m4[ab]|aac|og[ga]|opus|wav|flac)(?:$|[?#])/i],
  ['video', /\.(?:mp4|m4v|mov|webm|ogv|mkv|m3u8)(?:$|[?#])/i],
  ['image', /\.(?:jpe?g|png|gif|webp|avif|svg)(?:$|[?#])/i],
  ['text', /\.(?:pdf|epub|txt)(?:$|[?#])/i],
]
const MAX_DURATION_SECONDS = 10_000_000

export function typeOfMedia({ type, content_type, url = '' }: WrittenMedia): MediaType | undefined {
  const named = [type, content_type?.split('/')[0]].map((one) => one?.trim().toLowerCase())
  const [known] = named.flatMap((one) => MEDIA_TYPES.filter((name) => name === one))
  return known ?? EXTENSIONS.find(([, extension]) => extension.test(url.trim()))?.[0]
}

export function isPlayable(media: WrittenMedia): boolean {
  const type = media.url ? typeOfMedia(media) : undefined
  return type === 'audio' || type === 'video'
}

/** The sound and film that a body embeds. */
export function mediaInHtml(html: string): WrittenMedia[] {
  return [...html.matchAll(/<(audio|video|source)\b[^<>]{0,2000}?\ssrc=["']([^"'<>]+)/gi)]
    .map(([, tag, url = '']) => ({ type: tag, url: decodeEntities(url) }))
    .filter(isPlayable)
}

/** A file that is named twice, as by an enclosure and by Media RSS, becomes one with all that is said of it. */
export function fitMedia(written: WrittenMedia[], base: string, fit: Fitter): Media[] | undefined {
  const byUrl = new Map<string, Media>()
  for (const one of written) {
    const url = fit.url('media address', one.url, base)
    if (!url) continue
    const type = typeOfMedia(one) ?? byUrl.get(url)?.type
    if (!type) {
      fit.drop('attachment', url, 'is not text, an image, video or audio')
      continue
    }
    const media = compact({
      type,
      url,
      title: fit.line('media title', one.title, POST_LIMITS.title),
      content_type: fit.whole('content type', one.content_type?.toLowerCase(), 100),
      width: pixels(one.width),
      height: pixels(one.height),
      duration_seconds: duration(one.duration_seconds, fit),
      transcript: fit.prose('transcript', one.transcript, POST_LIMITS.transcript),
      transcript_url: fit.url('transcript address', one.transcript_url, base),
      made_by: fit.maker(one.made_by),
      provenance: fit.line('provenance', one.provenance, POST_LIMITS.provenance),
    })
    byUrl.set(url, { ...media, ...byUrl.get(url) })
    if (byUrl.size > POST_LIMITS.media) break
  }
  return fit.first('media files', [...byUrl.values()], POST_LIMITS.media)
}

function pixels(written: string | undefined): number | undefined {
  const size = Number(written?.replace(/px$/, ''))
  return Number.isInteger(size) && size >= 1 && size <= 1_000_000 ? size : undefined
}

/** 3723, 1:02:03, 62:03, PT1H2M3S or 62 min. */
function duration(written: string | undefined, fit: Fitter): number | undefined {
  const text = written?.normalize('NFKC').trim().toLowerCase().slice(0, 40)
  if (!written || !text) return undefined
  if (/^\d\d?\.\d{3}$/.test(text)) return fit.drop('duration', written, 'may be seconds or thousands of them')
  const units = /^(?:pt)?(?:(\d+) ?h[a-z]* ?)?(?:(\d+) ?m(?:in[a-z]*)? ?)?(?:([\d.]+) ?s[a-z]*)?$/.exec(text)
  const number = text.replace(/(?<=^\d{1,3})[, ](?=\d{3}$)/, '').replace(',', '.')
  const parts = /^\d+(?::\d+){0,2}(?:\.\d+)?(?:e\+?\d+)?$/.test(number) ? number.split(':') : (units?.slice(1) ?? ['?'])
  const seconds = Math.round(parts.reduce((sum, part) => sum * 60 + Number(part || 0), 0))
  return seconds <= MAX_DURATION_SECONDS ? seconds : fit.drop('duration', written, 'is not seconds or 1:02:03')
}

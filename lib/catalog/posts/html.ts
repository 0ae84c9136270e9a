import { Parser } from 'htmlparser2'
import xss from 'xss'
import { fieldError } from '@/lib/platform/errors'
import { withoutMarks } from '@/lib/renditions/watermark/mark'
import { webUrl } from './address'

const words = (list: string): string[] => list.split(' ')

const BLOCKS = words('p div h1 h2 h3 h4 h5 h6 blockquote pre ul ol dl table figure figcaption details summary hr')
const LINES = words('br li dt dd tr caption')
const INLINE = words('b strong i em u s del ins mark small sub sup code kbd samp var q cite abbr ruby rt rp bdi')
const ALLOWED: Record<string, string[]> = {
  ...Object.fromEntries([...BLOCKS, ...LINES, ...INLINE, 'thead', 'tbody', 'tfoot'].map((tag) => [tag, []])),
  a: ['href', 'title'],
  img: ['src', 'alt', 'width', 'height'],
  audio: ['src'],
  video: ['src'],
  source: ['src', 'type'],
  td: ['colspan', 'rowspan'],
  th: ['colspan', 'rowspan'],
  time: ['datetime'],
}
/** Written as div, or their words would run together. */
const SECTIONS = new Set(words('section article header footer aside main nav address center hgroup fieldset legend'))
const VOID = new Set(words('br hr img source'))
/** Left out with all that is in them. */
const UNREAD = new Set(words('script style noscript template iframe object svg title select textarea button'))
/** As XHTML writes an embed. In HTML it would stay open, and take the rest of the text with it. */
const SELF_CLOSED = /(<(iframe|script|object|textarea|button)\b[^<>]{0,2000})\/>/gi
const BREAKS = new Map([
  ...[...BLOCKS, ...SECTIONS].map((tag) => [tag, '\n\n'] as const),
  ...LINES.map((tag) => [tag, '\n'] as const),
  ...words('td th').map((tag) => [tag, ' '] as const),
])
/** The parser takes time by the square of the depth. */
const MAX_DEPTH = 2000

const FILTER = { allowList: ALLOWED, stripIgnoreTag: true, css: false }

export interface Body {
  html: string
  text: string
}

/** Without what Postgres cannot store, and without a watermark, which would name another license. */
export function storable(text: string): string {
  return withoutMarks(text.toWellFormed().replace(/(?![\n\t])\p{Cc}/gu, ''))
}

function escaped(text: string): string {
  return text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;').replaceAll('"', '&quot;')
}

function writeAttributes(tag: string, attributes: Record<string, string>, baseUrl: string): string {
  const written = (ALLOWED[tag] ?? []).map((name) => {
    // An image that loads late has a placeholder for its address.
    const given = (name === 'src' && attributes['data-src']) || attributes[name]
    const value = given && (name === 'href' || name === 'src') ? webUrl(given, baseUrl)?.href : given
    return value ? ` ${name}="${escaped(storable(value))}"` : ''
  })
  return written.join('')
}

/** Anyone's HTML, as balanced markup with whole web links and nothing that runs, and as plain text. */
export function cleanHtml(source: string, baseUrl: string): Body {
  let html = ''
  const text: string[] = []
  let gap = ''
  let [depth, unread, preformatted] = [0, 0, 0]
  const widen = (wanted = ''): void => {
    if (wanted !== '' && (gap === '' || gap === ' ' || wanted.length > gap.length)) gap = wanted
  }

  const parser = new Parser({
    onopentag(tag, attributes) {
      depth += 1
      if (depth > MAX_DEPTH) throw fieldError('html', `Its tags are nested more than ${MAX_DEPTH} deep.`)
      if (unread > 0 || UNREAD.has(tag)) return void (unread += 1)
      if (tag === 'pre') preformatted += 1
      if (SECTIONS.has(tag)) html += '<div>'
      if (Object.hasOwn(ALLOWED, tag)) html += `<${tag}${writeAttributes(tag, attributes, baseUrl)}>`
      widen(tag === 'br' && gap === '\n' ? '\n\n' : BREAKS.get(tag))
    },
    onclosetag(tag) {
      depth -= 1
      if (unread > 0) return void (unread -= 1)
      if (tag === 'pre') preformatted -= 1
      if (SECTIONS.has(tag)) html += '</div>'
      if (Object.hasOwn(ALLOWED, tag) && !VOID.has(tag)) html += `</${tag}>`
      widen(BREAKS.get(tag))
    },
    ontext(raw) {
      if (unread > 0) return
      const piece = storable(raw.replace(/\r\n?/g, '\n'))
      html += escaped(piece)
      const flowed = preformatted > 0 ? piece : piece.replace(/[ \t\n]+/g, ' ')
      const ink = preformatted > 0 ? flowed : flowed.replace(/^ | $/g, '')
      if (flowed !== ink && flowed.startsWith(' ')) widen(' ')
      if (ink === '') return
      text.push(gap, ink)
      gap = flowed !== ink && flowed.endsWith(' ') ? ' ' : ''
    },
  })
  parser.end(source.replace(SELF_CLOSED, '$1></$2>'))
  const plain = text.join('').trim()
  // Markup round nothing would count as content, and be billed.
  const isEmpty = plain === '' && !html.includes(' src="')
  return { html: isEmpty ? '' : xss(html, FILTER).trim(), text: plain }
}

/** Plain text, in paragraphs at its empty lines. */
export function bodyOfText(source: string): Body {
  const text = storable(source).trim()
  const paragraphs = text.split(/\n\s*\n/).filter(Boolean)
  return { text, html: paragraphs.map((one) => `<p>${escaped(one).replaceAll('\n', '<br>')}</p>`).join('\n') }
}

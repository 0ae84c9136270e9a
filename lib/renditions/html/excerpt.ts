import type { PageAddress, PageFacts } from '../model'
import { cutExcerpt } from '../words'
import type { Article } from './article'
import { escapeHtml, TEXT_NODE } from './document'

const KEPT_BLOCKS = new Set(
  'p h1 h2 h3 h4 h5 h6 ul ol li dl dt dd blockquote pre table thead tbody tfoot tr th td caption'.split(' '),
)
const OTHER_BLOCKS = new Set(
  'div section article main header footer aside figure figcaption details summary address center form br hr'.split(' '),
)
const KEPT_INLINE = new Set('em i strong b code del s sub sup q'.split(' '))
/** Longer ones are left out, as they could hold the text. */
const MAX_AUTHOR_LENGTH = 60
const MAX_CANONICAL_LENGTH = 200

type Piece = { text: string } | { opens: string } | { closes: string }

export interface Excerpt {
  facts: PageFacts
  /** Written afresh from the words that were kept: no attribute, link, image or comment of the page is in it. */
  html: string
}

export function excerptOf({ facts, content }: Article, address: PageAddress, maxWords: number): Excerpt {
  const pieces: Piece[] = []
  collectPieces(content, pieces)
  const text = pieces.map(textOfPiece).join('')
  const { title, length } = cutExcerpt(facts.title, text, maxWords)
  const { author, canonicalUrl } = facts
  return {
    html: writeBeginning(pieces, length),
    facts: {
      ...facts,
      title,
      author: author && author.length <= MAX_AUTHOR_LENGTH ? author : null,
      canonicalUrl: canonicalUrl.length <= MAX_CANONICAL_LENGTH ? canonicalUrl : address.url,
    },
  }
}

function collectPieces(parent: Node, pieces: Piece[]): void {
  for (const node of parent.childNodes) {
    if (node.nodeType === TEXT_NODE) pieces.push({ text: node.textContent ?? '' })
    const name = node.nodeName.toLowerCase()
    const tag = KEPT_BLOCKS.has(name) || KEPT_INLINE.has(name) ? name : OTHER_BLOCKS.has(name) ? 'div' : null
    if (tag) pieces.push({ opens: tag })
    collectPieces(node, pieces)
    if (tag) pieces.push({ closes: tag })
  }
}

/** A block's edge parts two words. */
function textOfPiece(piece: Piece): string {
  if ('text' in piece) return piece.text
  return KEPT_INLINE.has('opens' in piece ? piece.opens : piece.closes) ? '' : '\n'
}

function writeBeginning(pieces: Piece[], length: number): string {
  const open: string[] = []
  let html = ''
  let left = length
  for (const piece of pieces) {
    if (left <= 0) break
    if ('text' in piece) html += escapeHtml(piece.text.slice(0, left))
    else if ('opens' in piece) html += `<${open[open.push(piece.opens) - 1]}>`
    else html += `</${open.pop()}>${KEPT_INLINE.has(piece.closes) ? '' : '\n'}`
    left -= textOfPiece(piece).length
  }
  return `${html}…${open.reduceRight((tags, tag) => `${tags}</${tag}>`, '')}`
}

export function excerptPage({ facts, html }: Excerpt): string {
  const { title, author, date, language, canonicalUrl } = facts
  const meta = (name: string, value: string | null): string[] =>
    value ? [`<meta name="${name}" content="${escapeHtml(value)}">`] : []
  return [
    '<!doctype html>',
    language ? `<html lang="${language}">` : '<html>',
    '<meta charset="utf-8">',
    `<title>${escapeHtml(title ?? '')}</title>`,
    ...meta('author', author),
    ...meta('date', date),
    ...meta('wayleave-excerpt', 'true'),
    `<link rel="canonical" href="${escapeHtml(canonicalUrl)}">`,
    `<article>${html}</article>`,
    '</html>\n',
  ].join('\n')
}

import { estimateTokenCount } from 'tokenx'
import { decodePage } from './charset'
import { readArticle } from './html/article'
import { escapeHtml } from './html/document'
import { excerptOf, excerptPage } from './html/excerpt'
import { publicizerFor } from './html/links'
import { toMarkdown } from './html/markdown'
import type { Order, PageFacts, Rendition } from './model'
import { excerptOfText } from './text-excerpt'
import { withoutMarks } from './watermark/mark'
import { findMarkPlaces } from './watermark/places'

interface Draft {
  facts: PageFacts | null
  text: string
}

/** Takes as long as the page makes it. A process that serves requests calls it through `Renderer`. */
export function render(bytes: Uint8Array, order: Order): Rendition {
  const source = withoutMarks(decodePage(bytes, order.charset, order.from === 'html'))
  const { facts, text } = order.from === 'html' ? fromHtml(source, order) : fromText(source, order)
  const isMarked = order.isForMarking && order.to !== 'html'
  return {
    facts,
    body: new TextEncoder().encode(text),
    markPlaces: isMarked ? findMarkPlaces(text, order.to === 'markdown') : new Uint32Array(),
    tokens: order.to === 'markdown' ? estimateTokenCount(text) : 0,
  }
}

function fromHtml(html: string, { to, address, excerptWords }: Order): Draft {
  const toPublic = publicizerFor(address)
  // Entities may have spelt out a mark.
  const clean = (text: string): string => toPublic(withoutMarks(text))
  const article = readArticle(html, address)
  const excerpt = excerptWords === null ? null : excerptOf(article, address, excerptWords)
  if (excerpt && to === 'html') return { facts: null, text: clean(excerptPage(excerpt)) }

  const { title, author, ...others } = (excerpt ?? article).facts
  const heading = title ? `<h1>${escapeHtml(title)}</h1>` : ''
  return {
    facts: { ...others, title: title && clean(title), author: author && clean(author) },
    text: `${clean(toMarkdown(excerpt ? excerpt.html : heading + article.content.innerHTML))}\n`,
  }
}

function fromText(text: string, { from, address, excerptWords }: Order): Draft {
  if (excerptWords === null) return { facts: null, text }
  const isMarkdown = from === 'markdown'
  return {
    facts: isMarkdown ? { title: null, author: null, date: null, language: null, canonicalUrl: address.url } : null,
    text: `${excerptOfText(text, isMarkdown, excerptWords)}…\n`,
  }
}

import { Readability } from '@mozilla/readability'
import type { PageAddress, PageFacts } from '../model'
import { parsePage, removeAll, select, textOf } from './document'
import { chooseDate, chooseTitle, cleanAuthor, readDeclared } from './facts'
import { tidy } from './furniture'
import { resolveLinks, resolverFor } from './links'
import { mainContentOf, removePageEdges, removeWidgets, subjectOf } from './main-content'

/** Below this Readability guesses. */
const SHORTEST_ARTICLE = 500
const MOST_LINKED_SHARE = 0.5
/** Of the text round it. Readability takes less when it picks one teaser of many. */
const LEAST_SHARE = 0.4
const LEAST_SHARE_OF_SECTIONS = 0.8
/** More is an article, however much else the page has. */
const LONGEST_TEASER = 1200
const FEWEST_TEASERS = 3

export interface Article {
  facts: PageFacts
  /** Without the title. Its links are absolute. */
  content: Element
}

/** An article without its furniture. Any other page gives its main content. */
export function readArticle(html: string, address: PageAddress): Article {
  const document = parsePage(html)
  const declared = readDeclared(document)
  const resolve = resolverFor(document, address)
  // Readability reads these, wherever they stand.
  document.head.append(...select(document.body, 'script[type="application/ld+json"]'))
  removeAll(document, 'base')
  tidy(document.body)
  removeWidgets(document.body)

  const main = mainContentOf(document.body.cloneNode(true) as Element)
  const options = { keepClasses: true, serializer: (node: Node) => node as Element }
  const found = new Readability(document, options).parse()
  if (found?.content) removePageEdges(found.content)
  const subject = subjectOf(main)
  const content = chooseContent(found?.content, main, subject)

  const title = chooseTitle(declared, found?.title, textOf(subject?.querySelector('h1')))
  const first = content.querySelector('h1, h2')
  if (first && textOf(first) === title) first.remove()
  resolveLinks(content, resolve)
  const facts = {
    title,
    author: cleanAuthor(found?.byline),
    date: chooseDate([found?.publishedTime, ...declared.dates, found?.byline]),
    language: declared.language,
    canonicalUrl: declared.canonicals.map(resolve).find((url) => url?.startsWith('http')) ?? address.url,
  }
  return { facts, content }
}

function chooseContent(found: Element | null | undefined, main: Element, subject: Element | undefined): Element {
  if (!found || !isArticle(found, main)) return subject && !isIndex(main) && standsFor(subject, main) ? subject : main
  if (subject && lacksPlainText(found, subject) && standsFor(subject, found)) return subject
  return withOtherSections(found, main)
}

/** An `article` may hold only the heading and the lead. */
function standsFor(subject: Element, other: Element): boolean {
  return textOf(subject).length >= textOf(other).length * LEAST_SHARE
}

/** Readability takes the longest run of paragraphs. One that no name sets apart from the article belongs to it too. */
function lacksPlainText(found: Element, subject: Element): boolean {
  const kept = new Set(select(found, 'p').map(textOf))
  const isPlain = (element: Element | null): boolean =>
    element === subject ||
    (element !== null &&
      /^(?:p|div|section|header)$/.test(element.localName) &&
      element.attributes.length === 0 &&
      isPlain(element.parentElement))
  return select(subject, 'p').some((one) => isPlain(one) && textOf(one) !== '' && !kept.has(textOf(one)))
}

function isArticle(found: Element, main: Element): boolean {
  const { length } = textOf(found)
  if (length < SHORTEST_ARTICLE || linkedLength(found) > length * MOST_LINKED_SHARE) return false
  return !isIndex(main) && (length > LONGEST_TEASER || length >= unlinkedLength(main) * LEAST_SHARE)
}

/** A manual's page, of which Readability has taken one section, is given whole. */
function withOtherSections(found: Element, main: Element): Element {
  const sample = textOf(select(found, 'p').find((paragraph) => textOf(paragraph).length > 80))
  const sections = select(main, 'section').filter((section) =>
    /^h[23]$/.test(section.firstElementChild?.localName ?? ''),
  )
  const holder = sections.find((section) => sample !== '' && textOf(section).includes(sample))?.parentElement
  const isOneOfMany = holder && sections.filter(({ parentElement }) => parentElement === holder).length > 1
  return isOneOfMany && textOf(found).length < unlinkedLength(holder) * LEAST_SHARE_OF_SECTIONS ? holder : found
}

function unlinkedLength(element: Element): number {
  return textOf(element).length - linkedLength(element)
}

function linkedLength(element: Element): number {
  return select(element, 'a[href]').reduce((sum, link) => sum + textOf(link).length, 0)
}

/** Whether it is mostly teasers: pieces whose headings lead elsewhere, of which none is the page's subject. */
function isIndex(main: Element): boolean {
  const lengths = select(main, 'article')
    .filter((piece) => piece.querySelector('h1 a, h2 a, h3 a, a h2, a h3'))
    .map((piece) => textOf(piece).length)
  const half = textOf(main).length / 2
  const total = lengths.reduce((sum, length) => sum + length, 0)
  return lengths.length >= FEWEST_TEASERS && total > half * 1.5 && lengths.every((length) => length < half)
}

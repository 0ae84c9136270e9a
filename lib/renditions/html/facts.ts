import { select, textOf } from './document'

const MAX_TITLE_LENGTH = 300
const MAX_AUTHOR_LENGTH = 200
const DATE_TAGS = [
  'meta[property="article:published_time"]',
  '[itemprop=datePublished]',
  'meta[name="date" i]',
  'meta[name="dc.date" i]',
  'meta[name="dcterms.date" i]',
  'meta[name="citation_publication_date"]',
  'article time[datetime]',
  'main time[datetime]',
]
const BEFORE_SITE_NAME = /^\s+[|·•»–—/:-]+\s/
const AFTER_SITE_NAME = /\s[|·•»–—/-]{1,2}\s$/
const MONTH = '(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}\\.?'
const NAMED_DATE = new RegExp(`(?:\\d\\d? ${MONTH}|\\b${MONTH} \\d\\d?),? \\d{4}`, 'i')
const ISO_DATE = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d)?)(?:\.\d+)? ?(Z|[+-]\d\d:?\d\d)?)?$/

/** What the markup says, read before anything is taken out of it. */
export interface Declared {
  pageTitle: string
  headings: string[]
  dates: string[]
  language: string | null
  canonicals: (string | null | undefined)[]
}

export function readDeclared(document: Document): Declared {
  const attribute = (selector: string, name: string): string | null | undefined =>
    document.querySelector(selector)?.getAttribute(name)
  const language = document.documentElement.getAttribute('lang')?.trim().replace('_', '-') ?? ''
  return {
    pageTitle: textOf(document.querySelector('head title')),
    headings: select(document, 'h1')
      .filter((heading) => !heading.querySelector('a[href="/"]'))
      .map((heading) => withoutAnchor(textOf(heading))),
    dates: DATE_TAGS.map((tag) => attribute(tag, 'content') ?? attribute(tag, 'datetime') ?? ''),
    language: /^[a-z]{2,3}(?:-[a-z\d]{2,8}){0,2}$/i.test(language) ? language : null,
    canonicals: [attribute('link[rel~="canonical" i]', 'href'), attribute('meta[property="og:url"]', 'content')],
  }
}

function withoutAnchor(heading: string): string {
  return heading.replace(/ ?[¶#§]$/, '')
}

/** A title is often the page's heading followed by the site's name, and Readability may have cut its start off. */
export function chooseTitle(
  { pageTitle, headings }: Declared,
  found: string | null | undefined,
  articleHeading: string,
): string | null {
  const title = oneLine(found) || pageTitle
  const own = withoutAnchor(articleHeading)
  const followsSiteName = own && title.endsWith(own) && AFTER_SITE_NAME.test(title.slice(0, -own.length))
  // Some sites give every page their own name, as its title and as a heading.
  if (own && (followsSiteName || headings.includes(title))) return clipped(own, MAX_TITLE_LENGTH)
  const leads = (whole: string, heading: string): boolean =>
    heading !== '' && whole.startsWith(heading) && BEFORE_SITE_NAME.test(whole.slice(heading.length))
  const isCutOff = (heading: string): boolean =>
    leads(pageTitle, heading) && pageTitle.endsWith(title) && title.length > pageTitle.length - heading.length
  const headline = headings.find((heading) => leads(title, heading) || isCutOff(heading))
  return clipped(headline ?? (title || headings[0]), MAX_TITLE_LENGTH)
}

/** A byline often goes on with the date, or is nothing else. */
export function cleanAuthor(byline: string | null | undefined): string | null {
  const line = oneLine(byline).replace(/^(?:written )?by:? /i, '')
  const beforeDate = line.slice(0, NAMED_DATE.exec(line)?.index)
  const names = beforeDate.replace(/(?:\b(?:(?:last )?updated|published|posted|on|[a-z]+day,)|[\s,:|·•–-]){1,12}$/i, '')
  return clipped(beforeDate === line ? line : names, MAX_AUTHOR_LENGTH)
}

/** The first that cannot be misread. 01/02/2026 can, and is left out. */
export function chooseDate(candidates: (string | null | undefined)[]): string | null {
  return candidates.map((written) => toIsoDate(oneLine(written))).find(Boolean) ?? null
}

function toIsoDate(written: string): string | null {
  const [, day, time, zone = ''] = ISO_DATE.exec(written.replace(/^(\d{4})\/(\d\d)\//, '$1-$2-')) ?? []
  if (day) {
    const iso = time ? `${day}T${time}${zone.replace(/(\d\d)(\d\d)$/, '$1:$2')}` : day
    return Number.isNaN(Date.parse(iso)) ? null : iso
  }
  const named = NAMED_DATE.exec(written)?.[0]
  const atMs = named && Date.parse(`${named} UTC`)
  return atMs ? new Date(atMs).toISOString().slice(0, 10) : null
}

function oneLine(text: string | null | undefined): string {
  return (text ?? '').replace(/[\s\p{Cc}]+/gu, ' ').trim()
}

function clipped(text: string | undefined, maxLength: number): string | null {
  if (!text) return null
  return text.length > maxLength ? `${text.slice(0, maxLength - 1).replace(/[\ud800-\udbff]$/, '')}…` : text
}

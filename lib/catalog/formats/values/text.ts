import { DomUtils, parseDocument } from 'htmlparser2'

const ENTITY = /&(?:#(\d{1,7})|#x([\da-f]{1,6})|[a-z][a-z\d]{1,31});/gi
const NOT_SHOWN = /<!--.*?(?:-->|$)|<(script|style)\b.*?(?:<\/\1>|$)/gis
const BLOCK_TAG = /<\/?(?:p|div|br|hr|h[1-6]|li|ul|ol|tr|td|th|blockquote|pre|figure|figcaption)\b[^<>]*>/gi
const TAG = /<\/?[a-z][^<>]*>/gi
/** Any gap but a single space. */
const GAP = /[ \p{Cc}\u00a0\u2028\u2029]{2,}|[\p{Cc}\u00a0\u2028\u2029]/gu
const knownEntities = new Map<string, string>()

/** Characters by number, and HTML's by name. Any other name stays as it is written, and so does a bare ampersand. */
export function decodeEntities(text: string): string {
  if (!text.includes('&')) return text
  return text.replace(ENTITY, (entity) => knownEntities.get(entity) ?? decodeEntity(entity))
}

function decodeEntity(entity: string): string {
  const decoded = DomUtils.textContent(parseDocument(entity))
  // A browser reads &notable; as ¬able;
  if (decoded.length > 1 && decoded.endsWith(';')) return entity
  if (knownEntities.size < 5000) knownEntities.set(Buffer.from(entity).toString(), decoded)
  return decoded
}

export function escapeHtml(text: string): string {
  return text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;').replaceAll('"', '&quot;')
}

export function oneLine(text: string): string {
  return text.toWellFormed().replace(GAP, ' ').trim()
}

/** On one line, for a title or an excerpt. Bodies are for `cleanHtml`. */
export function textOfHtml(html: string): string {
  return oneLine(decodeEntities(html.replace(NOT_SHOWN, '').replace(BLOCK_TAG, ' ').replace(TAG, '')))
}

/** RSS and WordPress do not say whether a title is text or HTML. A lone `<div>` is what the title is about. */
export function textOfTitle(written: string): string {
  return decodeEntities(written.replace(/<(a|b|i|em|strong|span|code|cite|su[bp])\b[^<>]*>([^<]*)<\/\1>/gi, '$2'))
}

export function looksLikeHtml(text: string): boolean {
  return /<\/(?:[a-z]+|h[1-6])>|<(?:p|br|hr)\s?\/?>|<img\s|&(?:amp|nbsp|lt|quot|[lr][sd]quo|#\d+);/i.test(text)
}

/** What WordPress shows, in a page or a feed, in place of a post that has a password. */
export function hasPasswordForm(html: string): boolean {
  return html.includes('post-password-form') && /<form\b[^<>]{0,2000}\bpost-password-form\b/i.test(html)
}

/** Whether it shows anything. */
export function hasSubstance(html: string): boolean {
  return /^\w|<(?:img|audio|video)\b|<p>\w/i.test(html) || textOfHtml(html) !== ''
}

/** Never through a character of two units. */
export function cutTo(text: string, maxLength: number): string {
  return text.length <= maxLength ? text : text.slice(0, maxLength).replace(/[\ud800-\udbff]$/, '')
}

export function shortened(text: string, maxLength: number): string {
  const line = oneLine(text.slice(0, maxLength * 4))
  return line.length > maxLength ? `${cutTo(line, maxLength - 1)}…` : line
}

/** A value, for a message. */
export function quoted(text: string): string {
  return `"${shortened(text, 80)}"`
}

export function placeOf(noun: string, number: number, title: string | undefined): string {
  const name = shortened(title ?? '', 80)
  return `${noun} ${number}${name && `: ${name}`}`
}

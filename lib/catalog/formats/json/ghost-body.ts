import { FILE_LIMITS } from '../limits'
import { escapeHtml, hasSubstance } from '../values/text'
import { renderCard } from './ghost-cards'
import { isObject, type JsonObject, listOf, numberOf, objectOf, parseJson, stringOf } from './values'

/** Lexical's marks, by their bit. */
const MARKS = ['strong', 'em', 's', 'u', 'code', 'sub', 'sup', 'mark']
const CONTAINERS = new Map(
  Object.entries({
    paragraph: 'p',
    quote: 'blockquote',
    'extended-quote': 'blockquote',
    aside: 'blockquote',
    listitem: 'li',
  }),
)
const GATED_BLOCK = /<!--kg-gated-block:begin ([^>]{0,500})>(.*?)(?:<!--kg-gated-block:end-->|$)/gs

/** The rendered HTML if the export has it, else the editor's document, else plain text. */
export function bodyOfGhostPost(row: JsonObject): { html?: string; text?: string | undefined; note?: string } {
  // A block that paying members do not see asks the others to subscribe.
  const html = stringOf(row.html)?.replace(GATED_BLOCK, (_, who: string, block: string) =>
    who.includes('status:-free') ? block : '',
  )
  if (html && hasSubstance(html)) return { html }
  const [lexical, mobiledoc] = [documentOf(row.lexical), documentOf(row.mobiledoc)]
  const rendered = renderLexical(objectOf(lexical?.root), 0) || renderMobiledoc(mobiledoc ?? {})
  if (hasSubstance(rendered)) return { html: rendered }
  const text = stringOf(row.plaintext) ?? stringOf(row.markdown)
  const isBroken = !text && ((stringOf(row.lexical) && !lexical) || (stringOf(row.mobiledoc) && !mobiledoc))
  return isBroken ? { note: "The editor's document is not valid JSON, so the body was left out." } : { text }
}

function documentOf(value: unknown): JsonObject | undefined {
  const document = typeof value === 'string' ? parseJson(value) : value
  return isObject(document) ? document : undefined
}

function tagOf(written: unknown, fallback: string): string {
  const tag = stringOf(written)?.toLowerCase() ?? ''
  return tag === 'aside' ? 'blockquote' : /^[a-z][a-z\d]{0,9}$/.test(tag) ? tag : fallback
}

function renderLexical(node: JsonObject, depth: number): string {
  const type = stringOf(node.type) ?? ''
  if (type === 'linebreak') return '<br>'
  if (typeof node.text === 'string' && !node.children) {
    const marks = MARKS.filter((_, bit) => numberOf(node.format) & (1 << bit))
    return marks.reduce((inner, tag) => `<${tag}>${inner}</${tag}>`, escapeHtml(node.text))
  }
  if (!Array.isArray(node.children)) return renderCard(type, node)
  if (depth > FILE_LIMITS.depth) return ''
  const inner = node.children.map((child) => renderLexical(objectOf(child), depth + 1)).join('')
  if (stringOf(node.url)) return `<a href="${escapeHtml(stringOf(node.url) ?? '')}">${inner}</a>`
  const tag = CONTAINERS.get(type) ?? tagOf(node.tag, type === 'list' ? (node.listType === 'number' ? 'ol' : 'ul') : '')
  return tag && inner ? `<${tag}>${inner}</${tag}>` : inner
}

/** Mobiledoc 0.3, whose sections and markers are lists that point into the document's own tables. */
function renderMobiledoc(document: JsonObject): string {
  const at = (table: string, index: unknown): unknown[] => listOf(listOf(document[table])[numberOf(index)])
  // A small document can point at a large card many times.
  let room: number = FILE_LIMITS.valueCharacters
  const within = (render: () => string): string => {
    const html = room > 0 ? render() : ''
    room -= html.length
    return html
  }
  const openMarkup = (index: unknown, open: string[]): string => {
    const [name, attributes] = at('markups', index)
    const [key, value] = listOf(attributes)
    open.push(tagOf(name, 'span'))
    return `<${open.at(-1)}${key === 'href' ? ` href="${escapeHtml(stringOf(value) ?? '')}"` : ''}>`
  }
  const renderMarkers = (markers: unknown): string => {
    const open: string[] = []
    const parts = listOf(markers).map((marker) => {
      const [kind, opens, closes, value] = listOf(marker)
      const start = listOf(opens).map((index) => within(() => openMarkup(index, open)))
      const [atom, label] = kind === 1 ? at('atoms', value) : [undefined, value]
      const text = within(() => (atom === 'soft-return' ? '<br>' : escapeHtml(typeof label === 'string' ? label : '')))
      const end = open.splice(Math.max(0, open.length - (numberOf(closes) || 0))).toReversed()
      return `${start.join('')}${text}${end.map((tag) => `</${tag}>`).join('')}`
    })
    return parts.join('')
  }
  const sections = listOf(document.sections).map((section) => {
    const [kind, first, second] = listOf(section)
    if (kind === 2) return renderCard('image', { src: first })
    if (kind === 10)
      return within(() => renderCard(stringOf(at('cards', first)[0]) ?? '', objectOf(at('cards', first)[1])))
    const items = kind === 3 ? listOf(second).map((item) => `<li>${renderMarkers(item)}</li>`) : [renderMarkers(second)]
    const [tag, inner] = [tagOf(first, 'p'), items.join('')]
    return inner && `<${tag}>${inner}</${tag}>`
  })
  return sections.join('')
}

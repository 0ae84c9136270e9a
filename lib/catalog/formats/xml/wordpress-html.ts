import { escapeHtml } from '../values/text'

// WordPress stores a body as it was typed, and makes its paragraphs and runs its shortcodes when it shows it.

const VERBATIM = /(<(pre|code|script|style|textarea)\b.*?(?:<\/\2>|$))/gis
const CODE_SHORTCODE = /\[(code|sourcecode)\b[^[\]]{0,500}\](.*?)(\[\/\1\]|$)/gs
const SHORTCODE = /(?:(?<=([\w)]))|)\[(\[?)(\/?)([a-z][\w-]{0,60})((?:[\s/=][^[\]]{0,4000})?)\](\]?)/gi
const BUILT_IN = /^(?:gallery|playlist|embed|youtube|vimeo|contact-form|toc)$/
const BLOCKS =
  'div|section|article|aside|header|footer|blockquote|figure|details|ul|ol|dl|table|thead|tbody|tfoot|tr|hr'
/** Blocks whose text needs no paragraph around it. */
const LEAVES = 'p|h[1-6]|li|dt|dd|td|th|caption|figcaption|summary|address'
const BLOCK = new RegExp(
  `(<(?:pre|script|style)\\b.*?(?:</(?:pre|script|style)>|$)|</?(?:${BLOCKS}|${LEAVES})\\b[^<>]*>)`,
  'is',
)
const LEAF = new RegExp(`^<(/?)(?:${LEAVES})\\b`, 'i')

export function renderWordPress(stored: string): string {
  const hasBlocks = stored.includes('<!-- wp:')
  const html = withoutShortcodes(stored.replace(/<!--.*?(?:-->|$)/gs, ''))
  return withParagraphs(html, !hasBlocks)
}

function withoutShortcodes(stored: string): string {
  if (!stored.includes('[')) return stored
  const html = stored.replace(CODE_SHORTCODE, (whole, _, code: string, end: string) =>
    end ? `<pre>${escapeHtml(code.trim()).replace(/&amp;(?=#?\w+;)/g, '&')}</pre>` : whole,
  )
  const closed = new Set(Array.from(html.matchAll(/\[\/([\w-]+)\]/g), ([, name]) => name))
  const render = (whole: string, ...parts: string[]): string => {
    const [touched, before = '', slash, name = '', attributes = '', after = ''] = parts
    if (before && after) return whole.slice(1, -1)
    // Writers use brackets too, as in [sic] and row[first_name].
    const isNamedLikeOne = /^[a-z]+_[a-z_]+$/.test(name) && !touched
    const isShortcode = closed.has(name) || BUILT_IN.test(name) || /^\s+[\w-]+=/.test(attributes) || isNamedLikeOne
    return isShortcode ? before + renderShortcode(name, attributes, Boolean(slash)) + after : whole
  }
  // Split gives the text between, the verbatim part and its tag's name, in turn.
  const parts = html.split(VERBATIM).map((part, at) => [part.replace(SHORTCODE, render), part, ''][at % 3])
  return parts.join('')
}

function renderShortcode(name: string, attributes: string, isEnd: boolean): string {
  if (name === 'caption' || name === 'wp_caption') return isEnd ? '</figure>' : '<figure>'
  const source = /https?:\/\/[^\s"'<>]+/.exec(attributes)?.[0]
  if (source && (name === 'audio' || name === 'video')) return `<${name} src="${source}"></${name}>`
  // Page builders put nothing between their columns.
  return /^(?:vc|et_pb|fusion)_/.test(name) ? '\n\n' : ''
}

/** An empty line ends a paragraph, and in the classic editor any other line end is a break. */
function withParagraphs(html: string, isClassic: boolean): string {
  const withBreaks = (text: string): string => text.replace(/(?:<br ?\/?>)?\n/g, '<br>')
  let isInLeaf = false
  const parts = html.split(BLOCK).map((part, at) => {
    if (at % 2 === 1) {
      const leaf = LEAF.exec(part)
      if (leaf) isInLeaf = !leaf[1]
      return part
    }
    const text = part.replace(/<[a-z][^<>]*>/gi, (tag) => tag.replaceAll('\n', ' '))
    if (isInLeaf) return isClassic ? withBreaks(text.trim()) : text
    const paragraphs = text.split(/\n\s*\n/).map((one) => one.trim())
    return paragraphs.map((one) => one && `<p>${withBreaks(one)}</p>`).join('')
  })
  return parts.join('')
}

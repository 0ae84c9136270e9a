type Attributes = Record<string, string | number | boolean | null | undefined>

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' }
/** XML has no way to write these. */
const UNWRITABLE = /[\p{Cc}\p{Cs}\uFFFE\uFFFF]/gu

function escapeXml(text: string): string {
  return text.replace(UNWRITABLE, '\uFFFD').replace(/[&<>"]/g, (character) => ENTITIES[character] ?? '')
}

function openingOf(name: string, attributes: Attributes): string {
  const given = Object.entries(attributes).filter(([, value]) => value !== null && value !== undefined)
  return `<${name}${given.map(([key, value]) => ` ${key}="${escapeXml(String(value))}"`).join('')}`
}

/** One line. An attribute that is null or undefined is left out. */
export function leaf(name: string, attributes: Attributes, text?: string): string {
  return openingOf(name, attributes) + (text === undefined ? '/>' : `>${escapeXml(text)}</${name}>`)
}

/** `children` are elements that have been written already. */
export function branch(name: string, attributes: Attributes, children: readonly (string | null)[]): string {
  const lines = children.filter((child) => child !== null).map((child) => `  ${child.replaceAll('\n', '\n  ')}`)
  if (lines.length === 0) return leaf(name, attributes)
  return [`${openingOf(name, attributes)}>`, ...lines, `</${name}>`].join('\n')
}

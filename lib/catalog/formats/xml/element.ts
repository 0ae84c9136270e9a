import { escapeHtml } from '../values/text'

export interface Element {
  /** In lower case, with the usual prefix of its namespace, and none in the file's own. */
  name: string
  attributes: Map<string, string>
  children: (Element | string)[]
  /** From xml:base and xml:lang, here or above. */
  base: string
  isBaseSet: boolean
  language: string | undefined
}

export const VOID_TAGS = new Set(['br', 'hr', 'img'])

export function childrenOf(parent: Element | undefined, ...names: string[]): Element[] {
  return (parent?.children ?? []).filter(
    (child): child is Element => typeof child !== 'string' && names.includes(child.name),
  )
}

export function childOf(parent: Element | undefined, name: string): Element | undefined {
  return parent?.children.find((child): child is Element => typeof child !== 'string' && child.name === name)
}

function allText({ children }: Element): string {
  return children.map((child) => (typeof child === 'string' ? child : allText(child))).join('')
}

/** Trimmed, and undefined if there is none. */
export function textOf(element: Element | undefined): string | undefined {
  return (element && allText(element).trim()) || undefined
}

/** The text of the first of these children that has any. */
export function textIn(parent: Element | undefined, ...names: string[]): string | undefined {
  for (const name of names) {
    const text = textOf(childOf(parent, name))
    if (text) return text
  }
  return undefined
}

export function attributeOf(element: Element | undefined, name: string): string | undefined {
  return element?.attributes.get(name)?.trim() || undefined
}

/** The HTML in an element, whether it was escaped or written as elements. */
export function htmlOf(element: Element | undefined): string | undefined {
  if (!element?.children.some((child) => typeof child !== 'string')) return textOf(element)
  return serialise(element).trim()
}

export function serialise({ children }: Element): string {
  const parts = children.map((child) => {
    if (typeof child === 'string') return escapeHtml(child)
    const tag = child.name.slice(child.name.indexOf(':') + 1)
    const attributes = [...child.attributes]
      .filter(([name]) => /^(?!xmlns)[\w-]+$/.test(name))
      .map(([name, value]) => ` ${name}="${escapeHtml(value)}"`)
    return `<${tag}${attributes.join('')}>${VOID_TAGS.has(tag) ? '' : `${serialise(child)}</${tag}>`}`
  })
  return parts.join('')
}

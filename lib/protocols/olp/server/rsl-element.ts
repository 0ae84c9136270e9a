import { SaxesParser } from 'saxes'
import { OAuthError } from './oauth-error'

const RSL_NAMESPACE = 'https://rslstandard.org/rsl'
const MAX_DEPTH = 16
export const MAX_LICENSE_LENGTH = 64 * 1024

/** An element of RSL's own. Elements and attributes of other namespaces are left out, as RSL asks. */
export interface RslElement {
  name: string
  attributes: Record<string, string>
  text: string
  children: RslElement[]
}

/** A fragment cut from a file has lost its declarations, so no namespace, and an undeclared `rsl:`, mean RSL's. */
export function parseRsl(xml: string): RslElement | undefined {
  const resolvePrefix = (prefix: string): string =>
    prefix === '' || prefix === 'rsl' ? RSL_NAMESPACE : 'urn:undeclared'
  const parser = new SaxesParser({ xmlns: true, resolvePrefix })
  const top: RslElement = { name: '', attributes: {}, text: '', children: [] }
  const open = [top]
  const addText = (text: string): void => {
    const element = open.at(-1)
    if (element) element.text += text
  }
  parser.on('doctype', () => parser.fail('a DOCTYPE is not allowed.'))
  parser.on('opentag', ({ local, uri, attributes }) => {
    if (open.length > MAX_DEPTH) parser.fail(`elements may be nested ${MAX_DEPTH} deep at most.`)
    const own = Object.values(attributes).filter(({ prefix, name }) => prefix === '' && name !== 'xmlns')
    const element: RslElement = {
      name: local,
      attributes: Object.fromEntries(own.map(({ name, value }) => [name, value.trim()])),
      text: '',
      children: [],
    }
    if (uri === RSL_NAMESPACE || uri === '') open.at(-1)?.children.push(element)
    open.push(element)
  })
  parser.on('closetag', () => void open.pop())
  parser.on('text', addText)
  parser.on('cdata', addText)
  parser.write(xml).close()
  return top.children[0]
}

/** The `license` of a token request. */
export function readLicenseElement(xml: string): RslElement {
  if (xml.length > MAX_LICENSE_LENGTH) {
    throw new OAuthError('invalid_license', `license is over ${MAX_LICENSE_LENGTH} characters.`)
  }
  if (xml.includes('\0')) throw new OAuthError('invalid_license', 'license looks like UTF-16. Send it as UTF-8.')
  let element: RslElement | undefined
  try {
    element = parseRsl(xml)
  } catch (error) {
    throw new OAuthError('invalid_license', `license is not readable XML: ${(error as Error).message.slice(0, 200)}`)
  }
  if (element?.name !== 'license') throw new OAuthError('invalid_license', 'license must be one <license> element.')
  return element
}

export function childrenNamed({ children }: RslElement, name: string): RslElement[] {
  return children.filter((child) => child.name === name)
}

/** Spaces part them, or the commas of RSL's early draft. */
export function tokensOf({ text }: RslElement): string[] {
  return [...new Set(text.toLowerCase().split(/[\s,]+/))].filter(Boolean).toSorted()
}

/** Equal for two elements that say the same, whatever their order, spacing, quotes and spelling of numbers. */
export function meaningOf(element: RslElement): string {
  const { name, attributes, children } = element
  const pairs = Object.entries(attributes).map((pair) => JSON.stringify(pair))
  return `(${[name, ...pairs.toSorted(), JSON.stringify(valueOf(element)), ...children.map(meaningOf).toSorted()].join()})`
}

function valueOf(element: RslElement): string | number {
  const text = element.text.trim()
  if (element.name === 'amount') return Number(text)
  return element.name === 'permits' || element.name === 'prohibits' ? tokensOf(element).join(' ') : text
}

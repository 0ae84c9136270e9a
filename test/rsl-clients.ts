import robotsParser from 'robots-parser'
import { SaxesParser } from 'saxes'

// Two readers of license.xml that share no code with its writer.

export const RSL = 'https://rslstandard.org/rsl'

export interface XmlElement {
  name: string
  namespace: string
  attributes: Record<string, string>
  text: string
  children: XmlElement[]
}

/** Throws unless it is well-formed, with every prefix declared. */
export function parseXml(xml: string): XmlElement {
  const open: XmlElement[] = [{ name: '', namespace: '', attributes: {}, text: '', children: [] }]
  const parser = new SaxesParser({ xmlns: true })
  parser.on('opentag', ({ local, uri, attributes }) => {
    const own = Object.values(attributes).filter(({ name }) => !name.startsWith('xmlns'))
    const values = Object.fromEntries(own.map(({ name, value }) => [name, value]))
    const element = { name: local, namespace: uri, attributes: values, text: '', children: [] }
    open.at(-1)!.children.push(element)
    open.push(element)
  })
  parser.on('text', (text) => {
    open.at(-1)!.text += text.trim()
  })
  parser.on('closetag', () => void open.pop())
  parser.write(xml).close()
  return open[0]!.children[0]!
}

export const childrenOf = (element: XmlElement | undefined, name: string) =>
  element?.children.filter((child) => child.name === name) ?? []

const literalsOf = (url: string) => url.replace(/\*|\$$/g, '').length

/** As robots.txt has it, by another's parser. */
export function robotsMatcher(url: string) {
  const robots = robotsParser('http://site.example/robots.txt', `User-agent: *\nDisallow: ${url}`)
  return (path: string) => robots.isDisallowed(`http://site.example${path}`) === true
}

function readLicense(license: XmlElement) {
  const [payment] = childrenOf(license, 'payment')
  const [amount] = childrenOf(payment, 'amount')
  const [plan] = childrenOf(license, 'plan')
  return {
    permits: childrenOf(license, 'permits')[0]?.text.split(' ') ?? [],
    prohibits: childrenOf(license, 'prohibits')[0]?.text.split(' ') ?? [],
    payment: payment?.attributes.type,
    amount: amount && `${amount.attributes.currency} ${amount.text}`,
    plan: plan?.attributes.slug,
    details: plan,
  }
}

/** A client by the specification: the narrowest `url` that matches counts, with every block that has it. */
export function specClient(xml: string) {
  const blocks = childrenOf(parseXml(xml), 'content').map(({ attributes, ...content }) => ({
    url: attributes.url!,
    server: attributes.server,
    isEncrypted: attributes.encrypted === 'true',
    matches: robotsMatcher(attributes.url!),
    licenses: childrenOf({ attributes, ...content }, 'license').map(readLicense),
  }))
  return (path: string) => {
    const matching = blocks.filter(({ matches }) => matches(path))
    const { url } = matching.reduce((best, one) => (literalsOf(one.url) > literalsOf(best.url) ? one : best))
    const chosen = matching.filter((block) => block.url === url)
    const sold = chosen.find(({ server }) => server)!
    const free = chosen
      .filter(({ server }) => !server)
      .flatMap(({ licenses }) => licenses.flatMap((one) => one.permits))
    return { ...sold, free: free.filter((use) => !use.includes(':')).sort() }
  }
}

/** A bare prefix ends at a segment boundary here, and one with a final slash matches nothing below it. */
export function simpleMatcher(url: string) {
  if (/\*|\$$/.test(url)) return robotsMatcher(url)
  return (path: string) => url === '/' || path === url || path.startsWith(`${url}/`)
}

/**
 * The choice that Supertab Connect 2.2.4 makes. It reads by regular expression, decodes no entity and sees only the
 * first license of a block. Null means that it asks for no token.
 */
export function simpleClient(xml: string) {
  const blocks = [...xml.matchAll(/<content\s([^>]*)>(.*?)<\/content>/gs)].map(([, attributes, body]) => {
    const url = /url="([^"]*)"/.exec(attributes!)![1]!
    const license = /<license[^>]*>.*?<\/license>/s.exec(body!)![0]
    return { url, license, server: /server="([^"]*)"/.exec(attributes!)?.[1], matches: simpleMatcher(url) }
  })
  const lists = (license: string, tag: string, usage: string) =>
    new RegExp(`<${tag} type="usage">([^<]*)`)
      .exec(license)?.[1]
      ?.split(/\s+/)
      .some((token) => token === usage || token === 'all')

  return (path: string, usage?: string) => {
    const matching = blocks.filter(({ matches }) => matches(path))
    const isFree = ({ server, license }: (typeof blocks)[number]) =>
      !server && usage && lists(license, 'permits', usage) && !lists(license, 'prohibits', usage)
    if (matching.some(isFree)) return null
    const served = matching.filter(({ server }) => server)
    const { server, license, url } =
      served.find((block) => block.url === path) ??
      served.reduce((best, one) => (literalsOf(one.url) > literalsOf(best.url) ? one : best))
    return { endpoint: `${server}/token`, resource: url, license, ...readLicense(parseXml(license)) }
  }
}

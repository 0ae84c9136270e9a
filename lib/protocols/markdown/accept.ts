import { isNamed, withoutHeaders } from '@/lib/gate/request'

export interface Wish {
  wantsMarkdown: boolean
  acceptsHtml: boolean
}

interface MediaRange {
  written: string
  type: string
  quality: number
}

const NO_WISH: Wish = { wantsMarkdown: false, acceptsHtml: true }
const MARKDOWN = ['text/markdown', 'text/x-markdown']
const HTML = ['text/html', 'application/xhtml+xml']

/** Every line of a header that is a list, as one. */
export function listHeaderOf(headers: readonly string[], name: string): string {
  let list = ''
  for (let index = 0; index < headers.length; index += 2) {
    if (isNamed(headers[index], name)) {
      list += `${list && ', '}${headers[index + 1]}`
    }
  }
  return list
}

/** Markdown must be named, and be worth no less than HTML. A wildcard does not ask for it. */
export function readWish(headers: readonly string[]): Wish {
  const accept = listHeaderOf(headers, 'accept')
  if (!/markdown/i.test(accept)) return NO_WISH
  const ranges = rangesIn(accept)
  const markdown = qualityOf(ranges, MARKDOWN) ?? 0
  const html = qualityOf(ranges, HTML) ?? qualityOf(ranges, ['text/*']) ?? qualityOf(ranges, ['*/*']) ?? 0
  return { wantsMarkdown: markdown > 0 && markdown >= html, acceptsHtml: html > 0 }
}

/** HTML takes Markdown's place, and the client's other wishes stand: the path may be an API's or a file's. */
export function askingForHtml(headers: readonly string[]): string[] {
  const ranges = rangesIn(listHeaderOf(headers, 'accept'))
  const quality = qualityOf(ranges, MARKDOWN) ?? 1
  const others = ranges.filter(({ type }) => !MARKDOWN.includes(type) && !HTML.includes(type))
  const accept = [
    quality === 1 ? 'text/html' : `text/html;q=${quality}`,
    ...others.map(({ written }) => written),
    ...(others.some(({ type }) => type === '*/*') ? [] : ['*/*;q=0.001']),
  ]
  return [...withoutHeaders(headers, ['accept']), 'accept', accept.join(', ')]
}

function rangesIn(accept: string): MediaRange[] {
  return (accept.match(/(?:[^,"]|"[^"]*")+/g) ?? []).map((written) => {
    const [type = '', ...parameters] = written
      .toLowerCase()
      .replace(/"[^"]*"|\s/g, '')
      .split(';')
    const quality = Number.parseFloat(parameters.find((parameter) => parameter.startsWith('q='))?.slice(2) ?? '')
    return { written: written.trim(), type, quality: Number.isNaN(quality) ? 1 : Math.min(Math.max(quality, 0), 1) }
  })
}

function qualityOf(ranges: MediaRange[], types: string[]): number | undefined {
  const qualities = ranges.filter(({ type }) => types.includes(type)).map(({ quality }) => quality)
  return qualities.length > 0 ? Math.max(...qualities) : undefined
}

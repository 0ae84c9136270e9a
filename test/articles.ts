import { load } from 'js-yaml'
import type { Order } from '@/lib/renditions/model'
import { render } from '@/lib/renditions/render'

export const ADDRESS = { url: 'https://quay.example/blog/tides', privateHosts: ['10.0.0.5:8000'] }
export const ORDER: Order = {
  from: 'html',
  to: 'markdown',
  charset: null,
  address: ADDRESS,
  excerptWords: null,
  isForMarking: false,
}

export const PROSE =
  'Twice a month the sun and the moon pull along one line, and the water, which has crept up the steps all week, ' +
  'stands higher on the quay than on any other day, so the boats are moved, the lines are doubled and the shops close.'

/** Invented, with the furniture of a real page round `content`. Every piece of furniture says FURNITURE. */
export function articlePage(content = '', { head = '', title = 'Spring tides' } = {}) {
  return `<!doctype html><html lang="en"><head><meta charset="utf-8"><title>${title} | The Quay</title>${head}
<style>p { color: FURNITURE }</style><script>var FURNITURE</script></head><body>
<header><a href="/">FURNITURE</a></header><nav><a href="/blog/">FURNITURE</a></nav>
<main><article><h1>${title}</h1><p>${PROSE}</p>${content}${`<p>${PROSE}</p>`.repeat(3)}<p>The last word.</p></article>
<aside class="sidebar"><p>FURNITURE</p></aside></main><footer>FURNITURE</footer></body></html>`
}

export function renderText(source: string | Uint8Array, order: Partial<Order> = {}) {
  const rendition = render(typeof source === 'string' ? Buffer.from(source) : source, { ...ORDER, ...order })
  return { ...rendition, text: Buffer.from(rendition.body).toString() }
}

/** By another YAML reader than any that the product uses. */
export function splitFrontMatter(markdown: string) {
  const [, yaml = '', body = ''] = /^---\n([\s\S]*?)\n---\n\n([\s\S]*)$/.exec(markdown) ?? []
  return { fields: load(yaml) as Record<string, unknown>, body }
}

/** `w1 w2 w3 …` */
export function numberedWords(count: number) {
  return Array.from({ length: count }, (_, index) => `w${index + 1}`).join(' ')
}

import TurndownService from 'turndown'
import { withoutMarks } from '../watermark/mark'
import { tables } from './tables'

const service = new TurndownService({
  hr: '* * *',
  defaultReplacement: (content, node) => ('isBlock' in node && node.isBlock ? block(content) : content),
})
const escapeSyntax = service.escape.bind(service)

/** Turndown leaves text such as `<script>` and `&copy;` to be read as markup. */
service.escape = (text) =>
  escapeSyntax(withoutMarks(text))
    .replace(/<(?=[a-z/!?]|$)|&(?=#?\w+;)|~(?=~)/gi, '\\$&')
    .replace(/^(\d+)\) /, '$1\\) ')
    // Inside a word it is no emphasis, and names read better as they are.
    .replace(/(?<=[\p{L}\p{N}])\\_(?=[\p{L}\p{N}])/gu, '_')

service.use(tables)

service.addRule('paragraph', { filter: ['p', 'details', 'summary'], replacement: block })

service.addRule('heading', {
  filter: ['h1', 'h2', 'h3', 'h4', 'h5', 'h6'],
  replacement: (content, { nodeName }) => `\n\n${'#'.repeat(Number(nodeName[1]))} ${oneLine(content)}\n\n`,
})

service.addRule('code block', {
  filter: 'pre',
  replacement(_, listing) {
    const code = (listing.textContent ?? '').replace(/^\n+/, '').trimEnd()
    const longestRun = (code.match(/`+/g) ?? []).reduce((longest, run) => Math.max(longest, run.length), 2)
    const fence = '`'.repeat(longestRun + 1)
    return `\n\n${fence}${listing.getAttribute('data-language') ?? ''}\n${code}\n${fence}\n\n`
  },
})

service.addRule('list item', {
  filter: 'li',
  replacement(content, item) {
    const marker = item.parentNode?.nodeName === 'OL' ? `${numberOf(item)}. ` : '- '
    const text = content.trim().replace(/^([☑☐]) +/, (_, box) => (box === '☑' ? '[x] ' : '[ ] '))
    return `${marker}${text.replace(/\n(?=.)/g, `\n${' '.repeat(marker.length)}`)}\n`
  },
})

service.addRule('link', {
  filter: (node) => node.nodeName === 'A' && node.hasAttribute('href'),
  replacement(content, link) {
    const target = link
      .getAttribute('href')
      ?.replace(/[\\()<>]/g, '\\$&')
      .replaceAll(' ', '%20')
    if (!content.includes('\n\n')) return `[${content.trim()}](${target})`
    // A link cannot hold blocks. A teaser's heading takes it, or else its first line.
    const line = /^#+ ./m.test(content) ? /^(#+ )(.+)$/m : /^((?:[->] |\d+\. )*)([^`|\n].*)$/m
    return content.replace(line, (_, start: string, text: string) => `${start}[${text.trim()}](${target})`)
  },
})

service.addRule('image', {
  filter: 'img',
  replacement(_, image) {
    const source = image.getAttribute('src')?.replace(/[\\()<>]/g, '\\$&')
    return `![${service.escape(oneLine(image.getAttribute('alt') ?? ''))}](${source})`
  },
})

service.addRule('emphasis', {
  filter: ['em', 'i', 'strong', 'b', 'del', 's', 'dt'],
  replacement(content, { nodeName }) {
    const sign = { EM: '*', I: '*', DEL: '~~', S: '~~' }[nodeName] ?? '**'
    const text = content.trim()
    const marked = text === '' || text.includes('\n\n') ? content : content.replace(text, () => sign + text + sign)
    return nodeName === 'DT' ? `\n\n${marked}\n\n` : marked
  },
})

// Without them 10² would read as 102.
service.addRule('raised and lowered', {
  filter: ['sup', 'sub'],
  replacement: (content, { localName, firstElementChild }) =>
    firstElementChild?.nodeName === 'A' ? content : `<${localName}>${content}</${localName}>`,
})
service.addRule('reading aid', { filter: ['rt'], replacement: (content) => `(${content})` })
service.addRule('quotation', { filter: 'q', replacement: (content) => `“${content}”` })

const numbers = new WeakMap<Element, number>()

function numberOf(item: Element): number {
  const before = item.previousElementSibling && numbers.get(item.previousElementSibling)
  const start = Number.parseInt(item.parentElement?.getAttribute('start') ?? '', 10)
  const number = typeof before === 'number' ? before + 1 : start >= 0 && start < 1e8 ? start : 1
  numbers.set(item, number)
  return number
}

function block(content: string): string {
  return `\n\n${content.trim()}\n\n`
}

function oneLine(text: string): string {
  return text.replace(/\s+/g, ' ').trim()
}

export function toMarkdown(html: string): string {
  return service.turndown(html)
}

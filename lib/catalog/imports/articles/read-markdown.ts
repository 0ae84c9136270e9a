import MarkdownIt from 'markdown-it'
import { parse } from 'yaml'

const FRONT_MATTER = /^---[ \t]*\r?\n(.*?)\r?\n(?:---|\.\.\.)[ \t]*(?:\r?\n|$)/s
const FIRST_HEADING = /^\s*#[ \t]+([^\r\n]+)/

/** Its HTML is sanitised with every other post's. */
const markdown = new MarkdownIt({ html: true })

export interface MarkdownPage {
  html: string
  /** The values of the first of these front matter fields that is there. */
  field: (...names: string[]) => string[]
  title: string | undefined
}

export function readMarkdown(source: string): MarkdownPage {
  const [matter = '', yaml = ''] = FRONT_MATTER.exec(source) ?? []
  const fields = fieldsOf(yaml)
  const text = fields ? source.slice(matter.length) : source
  const field = (...names: string[]): string[] =>
    [names.map((name) => fields?.get(name)).find(Boolean)].flat().filter((value) => typeof value === 'string')

  const [line = '', written] = FIRST_HEADING.exec(text) ?? []
  const words = markdown.parseInline(written ?? '', {})[0]?.children ?? []
  const heading =
    words
      .map(({ content }) => content)
      .join('')
      .trim() || undefined
  const [title = heading] = field('title')
  return { html: markdown.render(title === heading ? text.slice(line.length) : text), field, title }
}

/** Every value stays text, as it was written. */
function fieldsOf(yaml: string): Map<string, unknown> | null {
  try {
    const fields: unknown = parse(yaml, { schema: 'failsafe', logLevel: 'error', uniqueKeys: false })
    if (typeof fields !== 'object' || fields === null) return null
    return new Map(Object.entries(fields).map(([name, value]) => [name.toLowerCase(), value]))
  } catch {
    return null
  }
}

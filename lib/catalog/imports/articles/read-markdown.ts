import MarkdownIt from 'markdown-it'
import { parse } from 'yaml'

const FRONT_MATTER = /^---[ \t]*\n(.*?)\n(?:---|\.\.\.)[ \t]*(?:\n|$)/s
const FIRST_HEADING = /^\s*#[ \t]+([^\n]+)/
/** The YAML library can take a thousand times the memory of its text. */
const MAX_FIELD_CHARACTERS = 20_000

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

/** Each is read alone, so that a faulty one costs no other, which may be the one that marks a draft. */
function fieldsOf(yaml: string): Map<string, unknown> | null {
  const fields = yaml.split(/^(?=[\w"'])/m).flatMap(readField)
  return fields.length > 0 ? new Map(fields.map(([name, value]) => [name.toLowerCase(), value])) : null
}

/** Every value stays text, as it was written. */
function readField(yaml: string): [name: string, value: unknown][] {
  if (yaml.length > MAX_FIELD_CHARACTERS) return []
  try {
    const field: unknown = parse(yaml, { schema: 'failsafe', logLevel: 'error' })
    return typeof field === 'object' && field !== null ? Object.entries(field) : []
  } catch {
    // Most often a title with a colon in it.
    const [, name, value] = /^(\w+): +(.+)/.exec(yaml) ?? []
    return name ? [[name, value]] : []
  }
}

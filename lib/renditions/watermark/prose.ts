import { FRONT_MATTER } from '../front-matter'

// This is no parser of Markdown, of which origins write many dialects. It leaves out whatever any might take for syntax.

export interface Stretch {
  start: number
  end: number
}

const LINE = /[^\r\n]*(?:\r\n?|\n|$)/g
/** The signs of quotes and list items, and the indentation among them. */
const MARGIN = /^(?:[ \t>]|(?:[-+*]|\d{1,9}[.)])(?=[ \t]))*/
const LIST_SIGN = /[-+*.)]/
const INDENTED = /\t| {4}/
const FENCE = /^(?:`{3,}(?=[^`]*$)|~{3,}|\$\$(?=\s*$))/
const RAW_ELEMENT = /<(pre|script|style|textarea|code)(?=[\s>]|$)/i
const RAW_ENDS: [RegExp, string][] = [
  [/<!--/, '-->'],
  [/<\?/, '?>'],
  [/<!\[cdata\[/, ']]>'],
]
/** HTML, a link's definition or a directive. */
const NOT_A_PARAGRAPH = /^(?:<[a-z/!?]|\[(?:\\.|[^\]\\])*\]:|:::|!!!|(?:import|export) .*['"{=])/i
const LIKE_CODE = /[{};]\s*$|\s=\s/
const WORDY = /(?:\p{L}+[,.]? ){7}/u
const SYNTAX = new RegExp(
  [
    /\\./,
    /(?<!`)(`+)(?!`)[^|]*?(?<!`)\1(?!`)/,
    /<(?:code|kbd|samp)\b.*?<\/(?:code|kbd|samp)>/,
    /<[a-z/!?](?:[^<>"'`]|"[^"]*"|'[^']*')*>/,
    /\]\((?:<[^<>]*>|(?:\\.|[^\s()\\`]|\([^\s()]*\))*)(?:\s+(?:"[^"\\]*"|'[^'\\]*'))?\)/,
    /\$(?![\s\d])[^$`<[\]]*\$/,
    /\]\(|[[\]{}`]|<[a-z/!?]/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'gi',
)
/** Syntax that goes on past its line. */
const UNFINISHED = /^(?:\]\(|`|<.)$/

/** Code, or HTML that may have blank lines in it. */
interface Verbatim {
  endsWith(line: string): boolean
  /** It may also end because the quote or list item that holds it does. */
  endsBefore?(line: string): boolean
}

/** For each paragraph, the stretches of it that are surely prose. */
export function findProse(text: string, isMarkdown: boolean): Stretch[][] {
  const bodyStart = FRONT_MATTER.exec(text)?.[0].length ?? 0
  const paragraphs: Stretch[][] = [[]]
  let verbatim: Verbatim | null = null
  let isInDoubt = false
  let isInList = false

  for (const { 0: written, index } of text.matchAll(LINE)) {
    if (verbatim && !verbatim.endsBefore?.(written)) {
      if (verbatim.endsWith(written)) verbatim = null
      continue
    }
    const margin = MARGIN.exec(written)?.[0] ?? ''
    const line = written.slice(margin.length).trimEnd()
    if (line !== '') isInList = LIST_SIGN.test(margin) || (isInList && /^[ \t]/.test(margin))
    // To a renderer that knows no front matter, a fence in it counts.
    verbatim = fenceAt(line, margin, isInList) ?? (index < bodyStart ? null : rawHtmlAt(line))
    if (index < bodyStart) continue
    if (written.replace(/>/g, '').trim() === '') {
      paragraphs.push([])
      isInDoubt = false
      continue
    }
    isInDoubt ||= NOT_A_PARAGRAPH.test(line)
    if (verbatim || isInDoubt) continue

    const { stretches, isFinished } = proseIn(line, index + margin.length)
    isInDoubt = !isFinished
    const isIndented = INDENTED.test(margin)
    const isCode = isMarkdown ? isIndented : LIKE_CODE.test(line) || (isIndented && !WORDY.test(line))
    // A mark in a heading would change the anchor that is made of it.
    if (!isCode && !line.startsWith('#')) for (const stretch of stretches) paragraphs.at(-1)?.push(stretch)
  }
  return paragraphs.filter((stretches) => stretches.length > 0)
}

function fenceAt(line: string, margin: string, isInList: boolean): Verbatim | null {
  const fence = FENCE.exec(line)?.[0]
  if (!fence || (!isInList && INDENTED.test(margin))) return null
  const depth = margin.split('>').length - 1
  const quotes = `(?:[ \\t]*>){${depth}}`
  // One that is quoted or indented further is part of the code.
  const closing = new RegExp(`^${quotes}[ \\t]{0,${margin.length + 3}}[${fence[0]}]{${fence.length},}\\s*$`)
  const holding = new RegExp(isInList && depth === 0 ? '^(?:\\s|$)' : `^${quotes}`)
  return { endsWith: (later) => closing.test(later), endsBefore: (later) => !holding.test(later) }
}

function rawHtmlAt(line: string): Verbatim | null {
  const markup = line.replace(/\\.|(`+)[^`]*\1/g, '').toLowerCase()
  const element = RAW_ELEMENT.exec(markup)?.[1]
  const end = element ? `</${element}>` : RAW_ENDS.find(([start]) => start.test(markup))?.[1]
  return end && !markup.includes(end) ? { endsWith: (later) => later.toLowerCase().includes(end) } : null
}

function proseIn(line: string, offset: number): { stretches: Stretch[]; isFinished: boolean } {
  const stretches: Stretch[] = []
  let start = 0
  let depth = 0
  for (const { 0: syntax, index } of line.matchAll(SYNTAX)) {
    if (depth === 0) stretches.push({ start: offset + start, end: offset + index })
    if (UNFINISHED.test(syntax)) return { stretches, isFinished: false }
    if (syntax === '[' || syntax === '{') depth += 1
    else if (syntax.startsWith(']') || syntax === '}') depth = Math.max(depth - 1, 0)
    start = index + syntax.length
  }
  if (depth === 0) stretches.push({ start: offset + start, end: offset + line.length })
  return { stretches, isFinished: depth === 0 }
}

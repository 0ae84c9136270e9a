import { CsvError, parse } from 'csv-parse'
import { parse as parseWhole } from 'csv-parse/sync'
import { FILE_LIMITS } from '../limits'
import { breakOff, countLineEnds, type Found, type OpenFile, type Text, unreadable } from '../open-file'
import { shortened } from '../values/text'
import type { Header } from './header'
import { postOfRow } from './row'

interface Row {
  line: number
  cells: string[]
  raw: string
}

const MAX_COLUMNS = 20_000
const OPEN_QUOTE =
  'A quote in this row is never closed. The file is cut off, or a quote inside a value is not written as two.'
/** Empty rows, rules and comments. */
const NO_ROW = /^(?:[\s,;|"=_*+:-]*$|\s*"?#(?![A-Z/0]+[!?A]))/

export async function* readCsv(header: Header, text: Text, file: OpenFile): AsyncGenerator<Found> {
  file.format = 'csv'
  const { headings, columns, delimiter } = header
  const unread = headings.filter((heading, at) => heading.trim() && !columns[at])
  if (unread.length > 0) file.notes.push(`These columns were not read: ${shortened(unread.join(', '), 300)}.`)
  const urlAt = columns.findIndex((column) => column?.field === 'url')

  let hasRows = false
  for await (const { line, cells, raw } of rowsOf(header, text, file)) {
    const isHeader = cells[urlAt]?.trim() === headings[urlAt]?.trim()
    if (isHeader || (NO_ROW.test(raw) && !cells[urlAt]?.includes('/'))) continue
    hasRows = true
    const place = `line ${line}`
    if (hasOpenQuote(cells, raw, delimiter)) {
      const message = `A quote is not closed where it should be, so lines ${line} to ${line + countLineEnds(raw.trimEnd())} ran together. Write a quote inside a value as two.`
      yield { kind: 'problem', place, message }
    } else if (cells.slice(headings.length).some((cell) => cell.trim())) {
      const message = `It has ${cells.length} values, and the header has ${headings.length}. Put quotes around a value that holds the separator.`
      yield { kind: 'problem', place, message }
    } else {
      const values = columns.map((column, at) => [column, unquoted(cells[at] ?? '', raw)] as const)
      yield postOfRow(values, { place }, file)
    }
  }
  if (!hasRows && !file.fault) throw unreadable(`The table has a header on line ${header.line}, and no rows below it.`)
}

/** A space after the closing quote makes the parser keep both quotes. */
function unquoted(cell: string, raw: string): string {
  const text = cell.trimEnd()
  const isQuoted = text !== cell && text.length > 1 && text.startsWith('"') && text.endsWith('"')
  return isQuoted && !raw.includes(`"${cell.replaceAll('"', '""')}"`) ? text.slice(1, -1) : cell
}

/** A stray quote within one line harms nothing. One that spans lines has swallowed other rows. */
function hasOpenQuote(cells: string[], raw: string, delimiter: string): boolean {
  if (!cells.some((cell) => cell.startsWith('"') && cell.includes('\n'))) return false
  try {
    parseWhole(raw, { delimiter, trim: true })
    return false
  } catch {
    return true
  }
}

/** The rows below the header. The parser is driven by hand, because a stream that fails drops what it has buffered. */
async function* rowsOf(header: Header, text: Text, file: OpenFile): AsyncGenerator<Row> {
  const rows: Row[] = []
  let [line, linesToSkip, rowCharacters] = [header.line + 1, header.line, 0]
  const parser = parse({
    delimiter: header.delimiter,
    record_delimiter: '\n',
    ltrim: true,
    raw: true,
    relax_quotes: true,
    relax_column_count: true,
    ignore_last_delimiters: MAX_COLUMNS,
    on_record(found: unknown) {
      const { record: cells, raw } = found as { record: string[]; raw: string }
      rows.push({ line, cells, raw })
      line += countLineEnds(raw)
      rowCharacters = 0
      return null
    },
  })
  parser.on('error', () => {})
  const step = (piece?: string): Promise<unknown> =>
    new Promise((resolve) => (piece === undefined ? parser.end(resolve) : parser.write(piece, resolve)))

  try {
    let error: unknown
    for await (let piece of text) {
      for (; linesToSkip > 0 && piece.includes('\n'); linesToSkip -= 1) piece = piece.slice(piece.indexOf('\n') + 1)
      if (linesToSkip > 0) continue
      rowCharacters += piece.length
      error = await step(piece)
      yield* rows.splice(0)
      if (error) break
      if (rowCharacters > FILE_LIMITS.recordCharacters) {
        const limit = FILE_LIMITS.recordCharacters.toLocaleString('en-US')
        return breakOff(file, `The row is over ${limit} characters, or a quote in it is never closed.`, line)
      }
    }
    if (!error && !file.fault) error = await step()
    yield* rows
    if (error instanceof CsvError) breakOff(file, OPEN_QUOTE, line)
    else if (error) throw error
  } finally {
    parser.destroy()
  }
}

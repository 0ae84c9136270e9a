import { COLORS } from '../model'
import type { FontName } from './fonts'
import { MISSING, typeset } from './typeset'

// In points, on A4.
export const PAGE = { width: 595.28, height: 841.89, top: 46, bottom: 764 }
export const LEFT = 52
export const WIDTH = PAGE.width - 2 * LEFT

export interface Run {
  text: string
  font?: FontName
  size?: number
  color?: string
}

export interface Cell {
  /** From the left margin. */
  x: number
  width: number
  isRightAligned?: boolean
  /** Each begins on a line of its own. Empty ones are left out. */
  runs: Run[]
}

export interface RowStyle {
  lineHeight?: number
  padding?: number
  /** The color of a rule under the row, from its first cell to the right margin. */
  rule?: string
}

const FONT_SIZE = 9
const LINE_HEIGHT = 12
/** A row of up to this many lines moves to the next page whole. A longer one runs over. */
const UNBROKEN_LINES = 20

function linesKeptTogether(count: number): number {
  return count > UNBROKEN_LINES ? 2 : count
}

/** Sets rows of text from the top down, and turns the page when it is full. */
export class Sheet {
  y = PAGE.top
  /** Draws what each new page repeats, such as a table's heading. */
  onNewPage: (() => void) | null = null
  /** The pages, from 0, on which a character could not be set. */
  readonly incompletePages = new Set<number>()
  readonly #pdf: PDFKit.PDFDocument
  #page = 0

  constructor(pdf: PDFKit.PDFDocument) {
    this.#pdf = pdf
  }

  /** Turns the page unless `height` is left on it. */
  reserve(height: number): void {
    if (this.y + height <= PAGE.bottom) return
    this.#pdf.addPage()
    this.#page += 1
    this.y = PAGE.top
    this.onNewPage?.()
  }

  /** The height that must be left on the page for a plain row of these cells to begin on it. */
  roomFor(cells: Cell[]): number {
    return linesKeptTogether(Math.max(...cells.map((cell) => this.linesOf(cell).length))) * LINE_HEIGHT
  }

  row(cells: Cell[], { lineHeight = LINE_HEIGHT, padding = 0, rule }: RowStyle = {}): void {
    const columns = cells.map((cell) => ({ cell, lines: this.linesOf(cell) }))
    const count = Math.max(...columns.map(({ lines }) => lines.length))
    this.reserve(linesKeptTogether(count) * lineHeight + 2 * padding)
    this.y += padding
    // Cell by cell within a page, so that copied text and screen readers keep an address together.
    for (let done = 0; done < count; ) {
      this.reserve(lineHeight)
      const taken = Math.min(count - done, Math.max(1, Math.floor((PAGE.bottom - this.y) / lineHeight)))
      for (const { cell, lines } of columns) {
        for (const [index, line] of lines.slice(done, done + taken).entries()) {
          this.draw(line, cell, this.y + (index + 0.75) * lineHeight)
          if (line.text.includes(MISSING)) this.incompletePages.add(this.#page)
        }
      }
      this.y += taken * lineHeight
      done += taken
    }
    this.y += padding
    if (rule) this.rule(this.y, rule, cells[0]?.x)
  }

  rule(y: number, color: string, x = 0): void {
    this.#pdf
      .moveTo(LEFT + x, y)
      .lineTo(LEFT + WIDTH, y)
      .lineWidth(0.5)
      .stroke(color)
  }

  linesOf({ runs, width }: Cell): Run[] {
    return runs
      .filter(({ text }) => text)
      .flatMap((run) => typeset(this.#select(run), run.text, width).map((text) => ({ ...run, text })))
  }

  /** One of the lines that `linesOf` gave. */
  draw(line: Run, { x, width, isRightAligned }: Cell, baselineY: number): void {
    const pdf = this.#select(line).fillColor(line.color ?? COLORS.ink)
    const indent = isRightAligned ? width - pdf.widthOfString(line.text) : 0
    pdf.text(line.text, LEFT + x + indent, baselineY, { lineBreak: false, baseline: 'alphabetic' })
  }

  widthOf(run: Run): number {
    return this.#select(run).widthOfString(run.text)
  }

  #select({ font = 'regular', size = FONT_SIZE }: Run): PDFKit.PDFDocument {
    return this.#pdf.font(font).fontSize(size)
  }
}

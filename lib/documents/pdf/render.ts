import { arrayBuffer } from 'node:stream/consumers'
import PDFDocument from 'pdfkit'
import { COLORS, type Party, type Printable } from '../model'
import { registerFonts } from './fonts'
import { embeddableLogo } from './logo'
import { across, drawFacts, drawSection, muted } from './sections'
import { type Cell, LEFT, PAGE, type Run, Sheet, WIDTH } from './sheet'
import { MISSING } from './typeset'

const HALF = WIDTH / 2 - 12
const LOGO = { width: 150, height: 44 }

export async function renderPdf(document: Printable): Promise<Uint8Array<ArrayBuffer>> {
  const { title, reference, date, mark, parties } = document
  const pdf = new PDFDocument({
    size: [PAGE.width, PAGE.height],
    margin: 0,
    // No default font: only embedded ones look the same everywhere.
    font: '',
    bufferPages: true,
    lang: 'en',
    displayTitle: true,
    // The document's own date, so that one which has not changed is the same file, byte for byte.
    info: { Title: `${title} ${reference}`, Author: parties[0].name, Creator: 'Wayleave', CreationDate: date },
  })
  registerFonts(pdf)
  const sheet = new Sheet(pdf)

  drawHead(pdf, sheet, document)
  drawFacts(sheet, document.facts)
  if (mark) {
    const color = COLORS[mark.tone]
    const top = sheet.y + 14
    sheet.y = top
    const runs: Run[] = [
      { text: mark.label.toUpperCase(), font: 'bold', size: 12, color },
      { text: mark.note, color },
    ]
    sheet.row([{ x: 12, width: WIDTH - 12, runs }], { lineHeight: 15, padding: 2 })
    if (sheet.y > top) pdf.rect(LEFT, top, 2.5, sheet.y - top).fill(color)
  }
  sheet.y += 16
  sheet.row(parties.map(partyCell))
  sheet.y += 16
  sheet.row(across({ text: document.headline, font: 'serif', size: 15 }), { lineHeight: 19 })
  for (const section of document.sections) drawSection(sheet, section)
  if (document.footer) {
    sheet.y += 14
    sheet.row(across({ ...muted(document.footer), size: 8.5 }), { lineHeight: 11.5 })
  }
  drawFeet(pdf, sheet, document)

  pdf.end()
  return new Uint8Array(await arrayBuffer(pdf))
}

function drawHead(pdf: PDFKit.PDFDocument, sheet: Sheet, { title, logo, parties }: Printable): void {
  const image = embeddableLogo(logo)
  sheet.row(across({ text: title, font: 'serif', size: 24 }), { lineHeight: 28 })
  if (image) {
    pdf.image(image, LEFT + WIDTH - LOGO.width, PAGE.top, { fit: [LOGO.width, LOGO.height], align: 'right' })
  } else {
    sheet.y = PAGE.top + 9
    const runs: Run[] = [{ text: parties[0].name, font: 'serif', size: 13 }]
    sheet.row([{ x: WIDTH - HALF, width: HALF, isRightAligned: true, runs }], { lineHeight: 16 })
  }
  sheet.y = Math.max(sheet.y, PAGE.top + LOGO.height) + 6
}

function partyCell({ role, name, details }: Party, index: number): Cell {
  const runs: Run[] = [muted(role), { text: name, font: 'bold' }, ...details.map((text) => ({ text }))]
  return { x: index * (WIDTH - HALF), width: HALF, runs }
}

/** Last, when the number of pages is known. */
function drawFeet(pdf: PDFKit.PDFDocument, sheet: Sheet, { title, reference, mark, htmlUrl }: Printable): void {
  const { count } = pdf.bufferedPageRange()
  const whole: Cell = { x: 0, width: WIDTH, runs: [] }
  const small = (text: string, color: string = COLORS.muted): Run => ({ text, size: 8, color })
  const notice = `${MISSING} stands for text that this PDF cannot show. The HTML version has it all:\n${htmlUrl}`
  for (let page = 0; page < count; page++) {
    pdf.switchToPage(page)
    sheet.rule(PAGE.bottom + 12, COLORS.line)
    sheet.draw(small(`${title} ${reference}${mark ? ` · ${mark.label}` : ''}`), whole, PAGE.bottom + 25)
    sheet.draw(small(`Page ${page + 1} of ${count}`), { ...whole, isRightAligned: true }, PAGE.bottom + 25)
    if (!sheet.incompletePages.has(page)) continue
    const lines = sheet.linesOf({ ...whole, runs: [small(notice, COLORS.warning)] })
    for (const [index, line] of lines.entries()) sheet.draw(line, whole, PAGE.bottom + 38 + index * 10)
    pdf.link(LEFT, PAGE.bottom + 30, WIDTH, lines.length * 10 + 2, htmlUrl)
  }
}

import { hasGlyph } from './fonts'

/** Stands for a character that cannot be set. */
export const MISSING = '\uFFFD'

// The blocks that Unicode keeps for right-to-left scripts. pdfkit would set their words in the wrong order.
const RIGHT_TO_LEFT = /[\u0590-\u08FF\uFB1D-\uFDFF\uFE70-\uFEFC\u{10800}-\u{10FFF}\u{1E800}-\u{1EFFF}]/u
const INVISIBLE = /\p{Default_Ignorable_Code_Point}/gu
const LETTER_WITH_MARKS = /.\p{M}{0,4}/gsu
/** No line holds a longer word, so such a one is broken without being measured whole. */
const LONGEST_WORD = 300

/** Breaks `text` into lines of at most `width` points, in the font and size that are selected. */
export function typeset(pdf: PDFKit.PDFDocument, text: string, width: number): string[] {
  const plain = text.replace(INVISIBLE, '').replaceAll('\t', '    ').normalize('NFC')
  return plain.split(/[\n\u2028\u2029]/).flatMap((paragraph) => wrap(pdf, settable(pdf, paragraph), width))
}

function settable(pdf: PDFKit.PDFDocument, text: string): string {
  return text.replace(/[^ -~]/gu, (character) =>
    RIGHT_TO_LEFT.test(character) || !hasGlyph(pdf, character) ? MISSING : character,
  )
}

function wrap(pdf: PDFKit.PDFDocument, paragraph: string, width: number): string[] {
  const lines: string[] = []
  let [line, usedWidth] = ['', 0]
  for (const word of paragraph.match(/ +|[^ ]+/g) ?? []) {
    const isSpace = word.startsWith(' ')
    const fits = word.length <= LONGEST_WORD && pdf.widthOfString(word) <= width
    for (const piece of fits ? [word] : (word.match(LETTER_WITH_MARKS) ?? [])) {
      const pieceWidth = pdf.widthOfString(piece)
      if (usedWidth + pieceWidth > width && !isSpace && line) {
        lines.push(line.trimEnd())
        line = ''
        usedWidth = 0
      }
      line += piece
      usedWidth += pieceWidth
    }
  }
  return [...lines, line.trimEnd()]
}

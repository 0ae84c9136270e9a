import { readFileSync } from 'node:fs'
import { dirname } from 'node:path'
import { fileURLToPath } from 'node:url'

const FILES = { regular: 'DejaVuSansCondensed', bold: 'DejaVuSansCondensed-Bold', serif: 'DejaVuSerifCondensed' }
export type FontName = keyof typeof FILES

const loaded = new Map<string, Buffer>()

export function registerFonts(pdf: PDFKit.PDFDocument): void {
  for (const [name, file] of Object.entries(FILES)) {
    const bytes = loaded.get(file) ?? readFileSync(locate(`dejavu-fonts-ttf/ttf/${file}.ttf`))
    loaded.set(file, bytes)
    pdf.registerFont(name, bytes)
  }
}

// Node's own resolver, fetched in a way that webpack does not rewrite. In Next's bundle `import.meta.url` is where the
// source was when it was built, but there the working folder is the package's.
function locate(file: string): string {
  const paths = [dirname(fileURLToPath(import.meta.url)), process.cwd()]
  return process
    .getBuiltinModule('node:module')
    .createRequire(import.meta.url)
    .resolve(file, { paths })
}

/** In the font that is selected. pdfkit has no call for this, so it asks the fontkit font inside. */
export function hasGlyph(pdf: PDFKit.PDFDocument, character: string): boolean {
  const { _font } = pdf as unknown as { _font: { font: { hasGlyphForCodePoint(codePoint: number): boolean } } }
  return _font.font.hasGlyphForCodePoint(character.codePointAt(0) ?? 0)
}

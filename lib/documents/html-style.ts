import { createHash } from 'node:crypto'
import { COLORS } from './model'

export const STYLE = `
@page { margin: 18mm 18mm 22mm; @bottom-right { content: "Page " counter(page) " of " counter(pages);
  font: 8pt system-ui, sans-serif; color: ${COLORS.muted} } }
* { box-sizing: border-box; margin: 0 }
body { font: 10pt/1.45 system-ui, "Segoe UI", "DejaVu Sans", sans-serif; font-variant-numeric: tabular-nums;
  color: ${COLORS.ink}; background: #fff; overflow-wrap: anywhere }
bdi { white-space: pre-wrap }
.text bdi { unicode-bidi: plaintext }
header { display: flex; flex-wrap: wrap; justify-content: space-between; align-items: start; gap: 8pt 24pt }
header img { max-width: 150pt; max-height: 44pt }
h1, .headline, .brand { font-family: Georgia, "DejaVu Serif", serif; font-weight: 400 }
h1 { font-size: 24pt; line-height: 1.2 }
.brand { font-size: 13pt; max-width: 240pt; padding-top: 8pt }
.headline { font-size: 15pt; margin-top: 24pt }
h2 { font-size: 10pt; margin: 20pt 0 4pt; break-after: avoid }
.muted, dt, thead th, .parties h2, footer { color: ${COLORS.muted}; font-weight: 400 }
dl { margin-top: 14pt }
dl div { display: grid; grid-template-columns: minmax(0, 30%) minmax(0, 1fr); gap: 10pt }
section dl { margin: 0 }
section dl div { padding: 4pt 0; border-top: .5pt solid ${COLORS.line} }
.note, .warning { color: ${COLORS.warning} } .good { color: ${COLORS.good} } .bad { color: ${COLORS.bad} }
.mark { margin-top: 14pt; padding: 2pt 0 2pt 10pt; border-left: 2.5pt solid }
.mark strong { display: block; font-size: 12pt; text-transform: uppercase }
.parties { display: grid; grid-template-columns: repeat(auto-fit, minmax(170pt, 1fr)); gap: 0 24pt }
table { width: 100%; margin-top: 14pt; border-collapse: collapse }
th, td { padding: 5pt 0; text-align: left; vertical-align: top; font-weight: 400 }
tr { break-inside: avoid; border-bottom: .5pt solid ${COLORS.line} }
thead tr { border-color: ${COLORS.ink} }
td + td, th + th { padding-left: 12pt }
.amount { text-align: right; white-space: nowrap }
.period { width: 120pt; font-size: 9pt }
.sums { width: min(100%, 270pt); margin: 0 0 0 auto; break-inside: avoid }
.strong * { font-weight: 700 }
.text, footer { margin-top: 14pt } h2 + .text { margin-top: 0 }
footer { font-size: 8.5pt }
@media screen {
  html { background: #f3f0e9 }
  body { max-width: 210mm; margin: 0 auto; padding: clamp(16px, 5vw, 18mm); min-height: 100vh }
}
@media screen and (max-width: 520px) { .period { width: 72pt } }
`

/** How a content security policy names it. */
export const STYLE_SOURCE = `'sha256-${createHash('sha256').update(STYLE).digest('base64')}'`

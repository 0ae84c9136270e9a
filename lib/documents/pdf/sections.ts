import { COLORS, type Fact, type Item, type Section, type Sum } from '../model'
import { type Cell, type RowStyle, type Run, type Sheet, WIDTH } from './sheet'

const GAP = 12
const LABEL_WIDTH = 140
const PERIOD_WIDTH = 100
const SUM_LABEL_WIDTH = 160
const RULED: RowStyle = { padding: 3.5, rule: COLORS.line }
const SUM_HEIGHT = 19
const HEADING_HEIGHT = 20
/** Kept free under a table's heading, so that it is not left alone at the foot of a page. */
const FIRST_ROW_ROOM = 60

export function across(...runs: Run[]): Cell[] {
  return [{ x: 0, width: WIDTH, runs }]
}

export function muted(text: string): Run {
  return { text, color: COLORS.muted }
}

export function drawFacts(sheet: Sheet, facts: Fact[], style?: RowStyle): void {
  for (const { label, value, note = '' } of facts) {
    const runs = [{ text: value }, { text: note, size: 8.5, color: COLORS.warning }]
    sheet.row(
      [
        { x: 0, width: LABEL_WIDTH, runs: [muted(label)] },
        { x: LABEL_WIDTH + GAP, width: WIDTH - LABEL_WIDTH - GAP, runs },
      ],
      style,
    )
  }
}

export function drawSection(sheet: Sheet, section: Section): void {
  sheet.y += 12
  if (section.kind === 'items') return drawItems(sheet, section.items, section.sums)
  const body = section.kind === 'text' ? across({ text: section.text }) : []
  if (section.heading) {
    sheet.reserve(HEADING_HEIGHT + (body.length > 0 ? sheet.roomFor(body) : FIRST_ROW_ROOM))
    const rule = section.kind === 'facts' ? COLORS.ink : undefined
    sheet.row(across({ text: section.heading, font: 'bold' }), { padding: 3, rule })
  }
  if (section.kind === 'facts') drawFacts(sheet, section.facts, RULED)
  else sheet.row(body)
}

function drawItems(sheet: Sheet, items: Item[], sums: Sum[]): void {
  // As wide as the widest amount, so that none is ever broken over two lines.
  const amountWidth = [...items, ...sums].reduce(
    (widest, { amount }) => Math.max(widest, sheet.widthOf({ text: amount, font: 'bold' }) + 1),
    60,
  )
  const amountCell = (run: Run): Cell => ({
    x: WIDTH - amountWidth,
    width: amountWidth,
    isRightAligned: true,
    runs: [run],
  })
  const hasPeriods = items.some(({ period }) => period)
  const periodX = WIDTH - amountWidth - (hasPeriods ? GAP + PERIOD_WIDTH : 0)
  const cellsOf = (description: Run[], period: Run, amount: Run): Cell[] => [
    { x: 0, width: periodX - GAP, runs: description },
    { x: periodX, width: PERIOD_WIDTH, runs: hasPeriods ? [period] : [] },
    amountCell(amount),
  ]
  const drawHeading = (): void =>
    sheet.row(cellsOf([muted('Description')], muted('Period (UTC)'), muted('Amount')), { padding: 4, rule: COLORS.ink })

  sheet.reserve(HEADING_HEIGHT + FIRST_ROW_ROOM)
  drawHeading()
  sheet.onNewPage = drawHeading
  for (const { description, detail, period, amount } of items) {
    const small = (text: string): Run => ({ ...muted(text), size: 8.5 })
    sheet.row(cellsOf([{ text: description }, small(detail)], small(period), { text: amount }), RULED)
  }
  sheet.onNewPage = null

  sheet.reserve(sums.length * SUM_HEIGHT)
  for (const { label, amount, isStrong } of sums) {
    const font = isStrong ? 'bold' : 'regular'
    const x = WIDTH - amountWidth - GAP - SUM_LABEL_WIDTH
    sheet.row([{ x, width: SUM_LABEL_WIDTH, runs: [{ text: label, font }] }, amountCell({ text: amount, font })], RULED)
  }
}

import type TurndownService from 'turndown'

const MAX_SPAN = 100
const RULES: Record<string, string> = { left: ':--', right: '--:', center: ':-:' }

interface Cell {
  text: string
  side: string
}

/** Tables in GitHub's form. One that only lays out a page gives its cells as paragraphs. */
export function tables(service: TurndownService): void {
  const converted = new WeakMap<Node, string>()
  service.addRule('cells', {
    filter: ['th', 'td', 'caption'],
    replacement(content, node) {
      converted.set(node, content.trim())
      return `\n\n${content}\n\n`
    },
  })
  service.addRule('table', {
    filter: 'table',
    replacement(content, table) {
      const sections = childrenOf(table, 'THEAD', 'TBODY', 'TFOOT')
      const rows = [table, ...sections].flatMap((section) => childrenOf(section, 'TR'))
      if (isLayout(table, rows)) return `\n\n${content}\n\n`
      const caption = childrenOf(table, 'CAPTION').map((element) => `${converted.get(element) ?? ''}\n\n`)
      return `\n\n${caption.join('')}${writeTable(gridOf(rows, converted), isHeader(rows[0]))}\n\n`
    },
  })
}

function childrenOf(element: Element, ...names: string[]): Element[] {
  return Array.from(element.children).filter((child) => names.includes(child.nodeName))
}

function isHeader(row: Element | undefined): boolean {
  if (!row) return false
  return row.parentNode?.nodeName === 'THEAD' || childrenOf(row, 'TD').every((cell) => !cell.textContent?.trim())
}

function isLayout(table: Element, rows: Element[]): boolean {
  if (table.getAttribute('role') === 'presentation' || table.querySelector('table, pre')) return true
  if (table.querySelector('th')) return rows.length === 0
  const isOneLine = rows.length < 2 || rows.every((row) => row.children.length < 2)
  return isOneLine || Boolean(table.querySelector('h1, h2, h3, blockquote'))
}

/** Markdown has no spans. A cell is repeated down the rows that it spans, so that each row can be read alone. */
function gridOf(rows: Element[], converted: WeakMap<Node, string>): (Cell | undefined)[][] {
  const grid = rows.map((): (Cell | undefined)[] => [])
  const spanOf = (cell: Element, name: string): number =>
    Math.min(Math.max(Number.parseInt(cell.getAttribute(name) ?? '', 10) || 1, 1), MAX_SPAN)
  for (const [top, row] of rows.entries()) {
    let column = 0
    for (const cell of childrenOf(row, 'TH', 'TD')) {
      while (grid[top]?.[column]) column += 1
      const text = (converted.get(cell) ?? '').replace(/ *\n\s*/g, '<br>').replaceAll('|', '\\|')
      const [side, width] = [cell.getAttribute('data-align') ?? '', spanOf(cell, 'colspan')]
      for (const line of grid.slice(top, top + spanOf(cell, 'rowspan'))) {
        for (let across = 0; across < width; across += 1) line[column + across] = { text: across ? '' : text, side }
      }
      column += width
    }
  }
  return grid.filter((line) => line.length > 0)
}

function writeTable(grid: (Cell | undefined)[][], hasHeader: boolean): string {
  const width = grid.reduce((widest, line) => Math.max(widest, line.length), 0)
  const write = (textAt: (column: number) => string | undefined): string =>
    `| ${Array.from({ length: width }, (_, column) => textAt(column) ?? '').join(' | ')} |`
  const [header = [], ...body] = hasHeader ? grid : [[], ...grid]
  return [
    write((column) => header[column]?.text),
    write((column) => RULES[grid[0]?.[column]?.side ?? ''] ?? '---'),
    ...body.map((line) => write((column) => line[column]?.text)),
  ].join('\n')
}

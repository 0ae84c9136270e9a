import type { ReactNode } from 'react'

export interface Column<Row> {
  header: string
  cell: (row: Row) => ReactNode
  /** `number` is set to the right. `actions` is too, and its header is for screen readers only. */
  kind?: 'number' | 'actions'
}

interface TableProps<Row> {
  /** Names the table for screen readers. */
  label: string
  columns: (Column<Row> | false)[]
  rows: Row[]
  rowKey: (row: Row) => string
  /** Keep the columns on a phone too. For tables of a few short ones. */
  narrow?: boolean
}

export function Table<Row>({ label, columns, rows, rowKey, narrow }: TableProps<Row>): ReactNode {
  const shown = columns.filter((column) => column !== false)
  return (
    <div className="@container relative overflow-x-auto">
      <table aria-label={label} className="data-table" data-stacks={narrow ? undefined : ''}>
        <thead>
          <tr>
            {shown.map(({ header, kind }) => (
              <th key={header} scope="col" data-kind={kind}>
                <span className={kind === 'actions' ? 'sr-only' : undefined}>{header}</span>
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row) => (
            <tr key={rowKey(row)}>
              {shown.map(({ header, cell, kind }) => (
                <td key={header} data-label={kind === 'actions' ? undefined : header} data-kind={kind}>
                  <div>{cell(row)}</div>
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  )
}

/** A cell's second line. */
export function Subline({ children }: { children: ReactNode }): ReactNode {
  return <div className="text-xs font-normal text-muted">{children}</div>
}

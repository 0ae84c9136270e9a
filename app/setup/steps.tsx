import type { ReactNode } from 'react'

const LABELS = { account: 'Account', publisher: 'Publisher', site: 'Site', plans: 'Plans', done: 'Ready' }

export function Steps({ current }: { current: keyof typeof LABELS }): ReactNode {
  const position = Object.keys(LABELS).indexOf(current)
  return (
    <ol aria-label="Set-up steps" className="mx-auto grid w-full max-w-104 grid-cols-5 gap-1.5 text-xs">
      {Object.values(LABELS).map((label, index) => (
        <li
          key={label}
          aria-current={index === position ? 'step' : undefined}
          className={`border-t-3 pt-1.5 text-muted aria-[current]:font-medium aria-[current]:text-ink ${index <= position ? 'border-accent' : 'border-line-strong'}`}
        >
          {label}
        </li>
      ))}
    </ol>
  )
}

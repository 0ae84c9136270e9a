import type { ReactNode } from 'react'
import { CopyButton } from './copy-button'

export function Code({ children }: { children: ReactNode }): ReactNode {
  return <code className="rounded-sm bg-sunken box-decoration-clone px-1 py-px text-ink wrap-anywhere">{children}</code>
}

interface CopyableProps {
  value: string
  /** What it is, for the copy button's name. */
  label: string
}

/** An id or a URL inside a line of text. */
export function CopyText({ value, label }: CopyableProps): ReactNode {
  return (
    <span className="inline-flex max-w-full items-baseline gap-0.5">
      <code className="min-w-0 wrap-anywhere">{value}</code>
      <span className="-my-1.5 inline-flex self-center">
        <CopyButton value={value} label={label} />
      </span>
    </span>
  )
}

export function CopyField({ value, label }: CopyableProps): ReactNode {
  return (
    <div className="flex items-center gap-2 rounded-md border bg-paper py-0.5 pr-0.5 pl-3">
      <output aria-label={label} className="min-w-0 flex-1 py-1.5 font-mono text-[0.8125rem] break-all select-all">
        {value}
      </output>
      <CopyButton value={value} label={label} />
    </div>
  )
}

export function CodeBlock({ code, label }: { code: string; label: string }): ReactNode {
  return (
    <div className="flex items-start rounded-md border bg-paper">
      <pre className="min-w-0 flex-1 py-3 pl-3.5 text-[0.8125rem] leading-relaxed whitespace-pre-wrap wrap-anywhere">
        <code className="text-[1em]">{code}</code>
      </pre>
      <div className="p-1.5">
        <CopyButton value={code} label={label} />
      </div>
    </div>
  )
}

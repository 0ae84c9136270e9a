import type { ReactNode } from 'react'
import { Callout } from './callout'
import { CodeBlock, CopyField } from './code'

export interface Secret {
  /** What it is: "API key". */
  label: string
  value: string
  note?: string
  /** A command that uses it. */
  example?: string
}

export function SecretOnce({ label, value, note, example }: Secret): ReactNode {
  return (
    <div className="flex flex-col gap-4">
      <CopyField value={value} label={label} />
      <Callout tone="warning" title="Copy it now. It will not be shown again.">
        {note}
      </Callout>
      {example && (
        <div>
          <p className="mb-1.5 font-medium">Try it</p>
          <CodeBlock code={example} label="example" />
        </div>
      )}
    </div>
  )
}

import { Download } from 'lucide-react'
import type { ReactNode } from 'react'
import { buttonClasses } from './button'
import { Callout } from './callout'
import { CodeBlock, CopyField } from './code'

export interface Secret {
  /** What it is: "API key". */
  label: string
  value: string
  note?: string
  /** A command that uses it. */
  example?: string
  /** For a value of several lines, which can then be saved as this file. */
  fileName?: string
}

export function SecretOnce({ label, value, note, example, fileName }: Secret): ReactNode {
  return (
    <div className="flex flex-col gap-4">
      {fileName ? (
        <>
          <CodeBlock code={value} label={label} />
          <a
            href={`data:text/plain;charset=utf-8,${encodeURIComponent(`${value}\n`)}`}
            download={fileName}
            className={`${buttonClasses()} self-start`}
          >
            <Download />
            Download
          </a>
        </>
      ) : (
        <CopyField value={value} label={label} />
      )}
      <Callout
        tone="warning"
        title={fileName ? 'Save them now. They will not be shown again.' : 'Copy it now. It will not be shown again.'}
      >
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

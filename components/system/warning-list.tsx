import { CircleAlert, Info, TriangleAlert } from 'lucide-react'
import type { ReactNode } from 'react'
import { Badge } from '@/components/ui/badge'
import { ButtonLink } from '@/components/ui/button'
import { Card } from '@/components/ui/card'
import { Code } from '@/components/ui/code'
import type { Warning } from '@/lib/operations/warnings'

const LOOKS = {
  serious: { Icon: CircleAlert, colour: 'text-danger' },
  warning: { Icon: TriangleAlert, colour: 'text-warning' },
  notice: { Icon: Info, colour: 'text-muted' },
}

export function WarningList({ title, warnings }: { title: string; warnings: Warning[] }): ReactNode {
  return (
    <Card title={title} flush>
      <ul className="divide-y">
        {warnings.map((warning) => (
          <Item key={warning.title} warning={warning} />
        ))}
      </ul>
    </Card>
  )
}

function Item({ warning: { severity, title, meaning, advice, detail, href } }: { warning: Warning }): ReactNode {
  const { Icon, colour } = LOOKS[severity]
  return (
    <li className="flex gap-3 px-4 py-3.5 sm:px-5">
      <Icon className={`mt-0.5 ${colour}`} />
      <div className="flex min-w-0 flex-1 flex-wrap items-start justify-between gap-x-6 gap-y-2">
        <div className="grid max-w-3xl min-w-0 flex-1 basis-64 gap-1 wrap-anywhere">
          <h3 className="font-sans text-sm font-medium">
            {title} {severity === 'serious' && <Badge tone="danger">Serious</Badge>}
          </h3>
          <p className="text-muted">{withCode(meaning)}</p>
          {detail && <p className="rounded-md bg-sunken px-2.5 py-1.5 font-mono text-xs">{detail}</p>}
          <p>{withCode(advice)}</p>
        </div>
        {href && (
          <ButtonLink href={href} size="sm">
            Look into it<span className="sr-only">: {title}</span>
          </ButtonLink>
        )}
      </div>
    </li>
  )
}

function withCode(text: string): ReactNode {
  return text.split('`').map((part, index) => (index % 2 === 1 ? <Code key={part}>{part}</Code> : part))
}

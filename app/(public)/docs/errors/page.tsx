import type { ReactNode } from 'react'
import { Badge } from '@/components/ui/badge'
import { Card } from '@/components/ui/card'
import { Code } from '@/components/ui/code'
import { PageHeader } from '@/components/ui/page-header'
import { ERRORS } from '@/lib/platform/errors'

export const metadata = { title: 'Errors' }

export default function ErrorsPage(): ReactNode {
  return (
    <>
      <PageHeader
        title="Errors"
        description={
          <>
            Every error is JSON with <Code>error.code</Code>, <Code>error.message</Code> and <Code>error.docs_url</Code>
            . Branch on the code: the message is for people, and may change.
          </>
        }
      />
      <Card flush>
        <dl className="divide-y">
          {Object.entries(ERRORS).map(([code, { status, help }]) => (
            <div
              key={code}
              id={code}
              className="grid scroll-mt-24 grid-cols-1 gap-x-6 gap-y-1 px-4 py-3.5 target:bg-accent-soft sm:grid-cols-[14rem_minmax(0,1fr)] sm:px-5"
            >
              <dt className="flex items-baseline gap-3">
                <Badge tone={status >= 500 ? 'danger' : 'neutral'}>{status}</Badge>
                <a href={`#${code}`} className="row-link">
                  <code>{code}</code>
                </a>
              </dt>
              <dd className="leading-relaxed">{help}</dd>
            </div>
          ))}
        </dl>
      </Card>
    </>
  )
}

import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { scopeFilters } from '@/components/dashboard/own-licenses'
import { Card } from '@/components/ui/card'
import { Code, CodeBlock } from '@/components/ui/code'
import { formatNumber } from '@/components/ui/format'
import { PageHeader } from '@/components/ui/page-header'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { UsesReport } from '@/components/uses/uses-report'
import { MAX_USES_IN_BATCH, RETENTION_DAYS } from '@/lib/catalog/uses/schemas'
import { requireLab } from '@/lib/identity/request-context'
import { REPORTS_PATH } from '@/lib/protocols/comp/reports'

export const metadata: Metadata = { title: 'Reported uses' }

export default async function UsesPage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const { context, customer } = await requireLab()
  const at = new Date(context.now()).toISOString().slice(0, 10)
  // A report cannot be taken back, so the sample is refused until it is filled in.
  const sample = { id: '1', kind: 'citation', url: 'POST_URL', at, count: 1 }
  const command = [
    `curl ${context.config.portalUrl}${REPORTS_PATH}`,
    '  -H "X-API-Key: $API_KEY"',
    `  -d '${JSON.stringify({ uses: [sample] })}'`,
  ].join(' \\\n')
  return (
    <>
      <PageHeader
        title="Reported uses"
        description="The citations, grounding and other uses that you have told the publisher of. They bill nothing."
      />
      <UsesReport
        context={context}
        query={await readQuery(searchParams)}
        filters={await scopeFilters(context, customer.id)}
        customerId={customer.id}
        emptyHint="Send reports with your license’s key, as shown below. The publisher sees the same as you do."
      />
      <Card
        title="Send reports"
        description={
          <>
            Up to {formatNumber(MAX_USES_IN_BATCH)} in a batch. A report is stored once for each <Code>id</Code>, so a
            batch is safe to send again. It cannot be changed, and is kept for {RETENTION_DAYS} days.
          </>
        }
      >
        <CodeBlock code={command} label="sample command" />
      </Card>
    </>
  )
}

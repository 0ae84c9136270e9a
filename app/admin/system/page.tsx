import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { ProcessTable } from '@/components/system/process-table'
import { QueueTable } from '@/components/system/queue-table'
import { WarningList } from '@/components/system/warning-list'
import { AutoRefresh } from '@/components/ui/auto-refresh'
import { Callout } from '@/components/ui/callout'
import { Card, CardColumns } from '@/components/ui/card'
import { Code, CopyText } from '@/components/ui/code'
import { Description, DescriptionList } from '@/components/ui/description-list'
import { PageHeader } from '@/components/ui/page-header'
import { Time } from '@/components/ui/time'
import { getSystem } from '@/lib/operations/system'
import type { Config } from '@/lib/platform/config'
import { panelPage } from '../panel-page'

export const metadata: Metadata = { title: 'System' }

export default async function SystemPage(): Promise<ReactNode> {
  const { context } = await panelPage()
  const { checked_at, warnings, processes, queues } = await getSystem(context)
  const faults = warnings.filter(({ severity }) => severity !== 'notice')
  const notices = warnings.filter(({ severity }) => severity === 'notice')
  return (
    <>
      <PageHeader
        title="System"
        description={
          <>
            Checked <Time value={checked_at} precision="second" />
          </>
        }
        actions={<AutoRefresh everySeconds={10} />}
      />
      {faults.length > 0 ? (
        <WarningList title="Needs attention" warnings={faults} />
      ) : (
        <Callout tone="success" title="All is well">
          Every role is running, the ledger is up to date, and no work is late.
        </Callout>
      )}
      <Card title="Processes" description="Each reports every ten seconds." flush>
        <ProcessTable processes={processes} />
      </Card>
      {notices.length > 0 && <WarningList title="Worth considering" warnings={notices} />}
      <CardColumns>
        <Card title="The worker’s queues" flush>
          <QueueTable queues={queues} />
        </Card>
        <Monitoring config={context.config} />
      </CardColumns>
    </>
  )
}

function Monitoring({ config }: { config: Config }): ReactNode {
  return (
    <Card
      title="Monitoring"
      description="This page cannot tell you that the portal is down. Prometheus can."
      className="self-start"
    >
      <DescriptionList>
        <Description term="Metrics">
          {config.metricsToken ? (
            <>
              <CopyText value={`${config.portalUrl}/metrics`} label="metrics URL" />
              <p>
                Each gateway has its own, at <Code>/.wayleave/metrics</Code>.
              </p>
            </>
          ) : (
            <>
              Off. Set <Code>METRICS_TOKEN</Code> to turn them on.
            </>
          )}
        </Description>
        <Description term="Log level">{config.logLevel}</Description>
        <Description term="Access log">
          {config.hasAccessLog ? (
            'On'
          ) : (
            <>
              Off. Set <Code>ACCESS_LOG=on</Code> for a line per request.
            </>
          )}
        </Description>
      </DescriptionList>
    </Card>
  )
}

import { ChartColumn } from 'lucide-react'
import Link from 'next/link'
import type { ReactNode } from 'react'
import type { Side } from '@/components/billing/side'
import { DayChart } from '@/components/charts/day-chart'
import { ButtonLink } from '@/components/ui/button'
import { Callout } from '@/components/ui/callout'
import { Card, CardColumns } from '@/components/ui/card'
import { CopyText } from '@/components/ui/code'
import { Description, DescriptionList } from '@/components/ui/description-list'
import { EmptyState } from '@/components/ui/empty-state'
import { formatBytes, formatNumber } from '@/components/ui/format'
import { PageHeader } from '@/components/ui/page-header'
import { orNotFound, withQuery } from '@/components/ui/query'
import { Stat, Stats } from '@/components/ui/stat'
import { Subline } from '@/components/ui/table'
import { Time } from '@/components/ui/time'
import { ENDING_WORDS } from '@/lib/identity/agents/link-ending'
import { type LinkDetailView, USAGE_DAYS } from '@/lib/identity/agents/link-schemas'
import { getLink, mayUnlink } from '@/lib/identity/agents/links'
import { SCOPE_WORDS } from '@/lib/identity/agents/scopes'
import type { Context } from '@/lib/platform/context'
import { LinkStatusBadge, sourceWords, UnlinkDialog } from './link-parts'

const METHOD_WORDS: Record<LinkDetailView['method'], string> = {
  browser: 'By consent in a browser',
  device: 'By a code typed in for a device',
  chained: 'On the word of an identity provider',
}

/** A whole page, in the panel and in the dashboard alike. */
export async function LinkPage({
  context,
  side,
  id,
}: {
  context: Context
  side: Side
  id: string
}): Promise<ReactNode> {
  const link = await orNotFound(getLink(context, id))
  const { usage, ending } = link
  const note = `In ${USAGE_DAYS} days`
  return (
    <>
      <PageHeader
        title={link.client_name}
        description={<LinkStatusBadge link={link} />}
        back={{ href: `/${side}/agents`, label: side === 'admin' ? 'Agents' : 'Connected agents' }}
        actions={!ending && mayUnlink(context.caller, link) && <UnlinkDialog link={link} size="md" />}
      />
      {ending && (
        <Callout tone={ending === 'token_reuse' ? 'danger' : 'neutral'} title={`Unlinked ${ENDING_WORDS[ending]}`}>
          Since <Time value={link.ended_at} /> it can do nothing here. It has to ask again to be linked.
        </Callout>
      )}
      <CardColumns>
        <Card title={ending ? 'What was agreed' : 'What it may do'}>
          <ul className="flex list-disc flex-col gap-1.5 pl-5">
            {link.scopes.map((scope) => (
              <li key={scope}>{SCOPE_WORDS[scope]}.</li>
            ))}
          </ul>
        </Card>
        <Details link={link} side={side} />
      </CardColumns>
      <Stats>
        <Stat label="Requests" value={formatNumber(usage.requests)} note={note} />
        <Stat label="Billable requests" value={formatNumber(usage.billable_requests)} note={note} />
        <Stat label="Billable data" value={formatBytes(usage.billable_bytes)} note={note} />
      </Stats>
      <Usage link={link} side={side} />
    </>
  )
}

function Details({ link, side }: { link: LinkDetailView; side: Side }): ReactNode {
  return (
    <Card title="Details">
      <DescriptionList>
        <Description term="Acts for">{link.user_email}</Description>
        <Description term="On the licenses of">
          {side === 'admin' ? (
            <Link className="link" href={`/admin/customers/${link.customer_id}`}>
              {link.customer_name}
            </Link>
          ) : (
            link.customer_name
          )}
        </Description>
        <Description term="Client">
          <CopyText value={link.client_id} label="client id" />
          <Subline>{sourceWords(link) ?? 'Registered by the publisher'}</Subline>
        </Description>
        <Description term="Linked">
          <Time value={link.created_at} />
          <Subline>{METHOD_WORDS[link.method]}</Subline>
        </Description>
        <Description term="Last used">
          <Time value={link.last_used_at} fallback="Never" />
        </Description>
      </DescriptionList>
    </Card>
  )
}

function Usage({ link, side }: { link: LinkDetailView; side: Side }): ReactNode {
  const requests = withQuery(side === 'admin' ? '/admin/ledger' : '/dashboard/requests', { key_id: link.id })
  const days = link.days.map(({ day, requests: all, billable_requests: billable }) => ({
    day,
    values: { billable, other: all - billable },
  }))
  const series = [
    { key: 'billable', label: 'Billable', colour: 'green' as const },
    { key: 'other', label: 'Refused or free', colour: 'stone' as const },
  ]
  return (
    <Card
      title="Requests by day"
      description={`The last ${USAGE_DAYS} days, in UTC.`}
      actions={
        <ButtonLink size="sm" href={requests}>
          Each request
        </ButtonLink>
      }
    >
      {link.usage.requests > 0 ? (
        <DayChart label="Requests by day" series={series} days={days} />
      ) : (
        <EmptyState icon={ChartColumn} title="No requests in this time">
          What this agent asks for appears here within seconds.
        </EmptyState>
      )}
    </Card>
  )
}

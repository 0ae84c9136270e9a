import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { DayChart } from '@/components/charts/day-chart'
import { ActionButton } from '@/components/forms/action-button'
import { TextAreaField } from '@/components/forms/fields'
import { FormDialog } from '@/components/forms/form-dialog'
import { RevokeKeyDialog } from '@/components/licensing/key-dialogs'
import { RevokeClientDialog } from '@/components/olp/clients-table'
import { ButtonLink } from '@/components/ui/button'
import { Card } from '@/components/ui/card'
import { formatDate, formatNumber } from '@/components/ui/format'
import { PageHeader } from '@/components/ui/page-header'
import { orNotFound, withQuery } from '@/components/ui/query'
import { Stat, Stats } from '@/components/ui/stat'
import { getClient } from '@/lib/licensing/clients/clients'
import { getKey } from '@/lib/licensing/keys'
import type { Context } from '@/lib/platform/context'
import { getKeyFlag, type KeyFlagDetailView } from '@/lib/privacy/misuse/flags'
import { nounOf } from '@/lib/privacy/misuse/watched'
import { panelPage } from '../../../panel-page'
import { dismissAction, warnAction } from '../actions'
import { FlagBadge } from '../flag-badge'

export const metadata: Metadata = { title: 'Flagged key' }

const CHARTS = [
  { key: 'networks', label: 'Networks', colour: 'blue', hint: 'A network is an IPv4 /24 or an IPv6 /48.' },
  { key: 'user_agents', label: 'User agents', colour: 'plum', hint: 'Each different text counts.' },
] as const

export default async function FlagPage({ params }: { params: Promise<{ id: string }> }): Promise<ReactNode> {
  const { context, canEdit } = await panelPage()
  const flag = await orNotFound(getKeyFlag(context, (await params).id))
  const { key_id, license_id, day } = flag
  const isPending = flag.status === 'open' || flag.status === 'warned'
  return (
    <>
      <PageHeader
        back={{ href: '/admin/keys/flags', label: 'Flagged keys' }}
        title={flag.customer_name}
        badge={<FlagBadge flag={flag} />}
        description={`On ${formatDate(day)} (UTC), the ${nounOf(flag.key_kind)} ${flag.key_name} (${flag.key_prefix}…) came from ${flag.summary}. It may have been shared or leaked, or the lab may have moved its crawler.`}
        actions={
          <>
            <ButtonLink href={withQuery('/admin/ledger', { license_id, key_id, from: day, to: day })}>
              See the requests
            </ButtonLink>
            {canEdit && isPending && <Answers flag={flag} revoke={await revokeDialog(context, flag)} />}
          </>
        }
      />
      <Stats>
        {CHARTS.map(({ key, label }) => (
          <Stat
            key={key}
            label={`${label} that day`}
            value={formatNumber(flag[key])}
            note={`Usually ${formatNumber(flag[`usual_${key}`])} at most`}
          />
        ))}
      </Stats>
      <div className="grid grid-cols-1 gap-6 lg:grid-cols-2">
        {CHARTS.map(({ hint, ...series }) => (
          <Card key={series.key} title={`${series.label} by day`} description={hint}>
            <DayChart
              label={`${series.label} by day`}
              series={[series]}
              days={flag.days.map(({ day, ...values }) => ({ day, values }))}
              figure="most"
            />
          </Card>
        ))}
      </div>
    </>
  )
}

async function revokeDialog(context: Context, { key_id, key_kind }: KeyFlagDetailView): Promise<ReactNode> {
  if (key_kind === 'license_token') return <RevokeClientDialog client={await getClient(context, key_id)} size="md" />
  const apiKey = await getKey(context, key_id)
  return apiKey.status === 'active' && <RevokeKeyDialog apiKey={apiKey} size="md" />
}

function Answers({ flag, revoke }: { flag: KeyFlagDetailView; revoke: ReactNode }): ReactNode {
  return (
    <>
      <ActionButton action={dismissAction.bind(null, flag.id)}>Dismiss</ActionButton>
      {flag.status === 'open' && (
        <FormDialog
          trigger="Warn the lab"
          variant="primary"
          title={`Warn ${flag.customer_name}?`}
          description="Its owners are mailed what was seen, and how to rotate the key. The key goes on working."
          action={warnAction.bind(null, flag.id)}
          submit="Send warning"
        >
          <TextAreaField name="message" label="Your own words" hint="Optional. They are added to the mail." />
        </FormDialog>
      )}
      {revoke}
    </>
  )
}

import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { FieldRow, TextField } from '@/components/forms/fields'
import { ConfirmDialog } from '@/components/forms/form-dialog'
import { ButtonLink } from '@/components/ui/button'
import { Callout } from '@/components/ui/callout'
import { Card } from '@/components/ui/card'
import { Description, DescriptionList } from '@/components/ui/description-list'
import { formatCount } from '@/components/ui/format'
import { Subline } from '@/components/ui/table'
import { Time } from '@/components/ui/time'
import { getRetention, type RetentionPeriods } from '@/lib/privacy/ageing/settings'
import { countWaitingErasures } from '@/lib/privacy/erasure/requests'
import { panelPage } from '../../panel-page'
import { saveRetentionAction } from './actions'
import { LastRun } from './last-run'

export const metadata: Metadata = { title: 'Privacy' }

export default async function PrivacyPage(): Promise<ReactNode> {
  const { context, canEdit } = await panelPage()
  const [retention, waiting] = await Promise.all([getRetention(context), countWaitingErasures(context)])
  return (
    <>
      <Card
        title="Retention"
        description="Readers are only counted. This is about the requests of crawlers and labs. A billable one is left as it is until it has been invoiced."
        actions={canEdit && <RetentionDialog periods={retention} />}
      >
        {retention.ignored && (
          <Callout
            tone="warning"
            title={`${formatCount(retention.ignored.requests, 'billable request')} came too late for the ledger`}
          >
            A journal turned up after its time had been closed, last on <Time value={retention.ignored.last_at} />.
            Those requests are not billed. The log of the gateway or portal names their licenses.
          </Callout>
        )}
        <DescriptionList>
          <Description term="Addresses">
            Replaced by a keyed hash after {formatCount(retention.address_days, 'day')}
            <Subline>Also in the audit log. The same address always gets the same hash.</Subline>
          </Description>
          <Description term="Raw requests">
            Dropped after {formatCount(retention.event_days, 'day')}
            <Subline>
              Traffic and revenue reports, invoices and their statements stay. A busy day goes as a whole, up to 24
              hours later.
            </Subline>
          </Description>
        </DescriptionList>
      </Card>
      <LastRun run={retention.last_run} nowMs={context.now()} />
      <Card
        title="Export and erasure"
        description={`A lab’s owners download its data themselves, and ask you for erasure. ${waiting === 0 ? 'No request is waiting.' : `${formatCount(waiting, 'request is', 'requests are')} waiting.`}`}
        actions={
          <ButtonLink size="sm" href="/admin/customers/erasures">
            Erasure requests
          </ButtonLink>
        }
      />
    </>
  )
}

function RetentionDialog({ periods }: { periods: RetentionPeriods }): ReactNode {
  return (
    <ConfirmDialog
      trigger="Change"
      triggerLabel="Change retention"
      variant="secondary"
      submitVariant="primary"
      size="sm"
      title="Change retention"
      consequences={[
        'A shorter period also applies to what is already stored, within the hour.',
        'What has been hashed or dropped cannot be brought back.',
      ]}
      action={saveRetentionAction}
      submit="Save periods"
    >
      <FieldRow>
        <TextField
          name="address_days"
          label="Days for addresses"
          inputMode="numeric"
          defaultValue={periods.address_days}
        />
        <TextField
          name="event_days"
          label="Days for raw requests"
          inputMode="numeric"
          defaultValue={periods.event_days}
        />
      </FieldRow>
    </ConfirmDialog>
  )
}

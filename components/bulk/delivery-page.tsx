import Link from 'next/link'
import type { ReactNode } from 'react'
import type { Side } from '@/components/billing/side'
import { ActionButton } from '@/components/forms/action-button'
import { ConfirmDialog } from '@/components/forms/form-dialog'
import { ProgressBar } from '@/components/replay/progress-bar'
import { AutoRefresh } from '@/components/ui/auto-refresh'
import { Callout } from '@/components/ui/callout'
import { Card } from '@/components/ui/card'
import { CodeBlock, CopyText } from '@/components/ui/code'
import { Description, DescriptionList } from '@/components/ui/description-list'
import { formatBytes, formatCount, formatNumber } from '@/components/ui/format'
import { PageHeader } from '@/components/ui/page-header'
import { orNotFound, type Query } from '@/components/ui/query'
import { Stat, Stats } from '@/components/ui/stat'
import { Time } from '@/components/ui/time'
import { getDelivery } from '@/lib/bulk/deliveries'
import { type DeliveryView, STORED } from '@/lib/bulk/schemas'
import { downloadScript } from '@/lib/bulk/script'
import { hasStaffRole, memberRoleOf } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import { formatMoney } from '@/lib/pricing/money'
import { deleteAction, orderAgainAction } from './actions'
import { CostCard } from './cost-card'
import { DELIVERY_PAGES, DeliveryBadge, titleOf } from './deliveries-table'
import { FilesList } from './files-list'

interface DeliveryPageProps {
  context: Context
  id: string
  query: Query
  side: Side
}

export async function DeliveryPage({ context, id, query, side }: DeliveryPageProps): Promise<ReactNode> {
  const delivery = await orNotFound(getDelivery(context, id))
  const { status, cost, license_id, cursor, has_more, manifest_url } = delivery
  const isBuyer = side === 'dashboard' && memberRoleOf(context.caller, delivery.customer_id) !== null
  const mayDelete = (isBuyer || hasStaffRole(context.caller, 'admin')) && STORED.some((one) => one === status)
  const next = { license_id, since: cursor }
  // Going on from the cursor would pass over posts that were never downloaded.
  const isTaken = cost ? cost.new_posts === 0 : delivery.billed_posts === delivery.posts
  return (
    <>
      <PageHeader
        back={{ href: DELIVERY_PAGES[side], label: side === 'admin' ? 'Bulk deliveries' : 'Bulk delivery' }}
        title={titleOf(delivery)}
        badge={<DeliveryBadge status={status} />}
        description={`${delivery.customer_name} · ${delivery.plan_name}`}
        actions={
          <>
            {isBuyer && cursor && isTaken && (
              <ActionButton action={orderAgainAction.bind(null, next)}>
                {has_more ? 'Order the rest' : 'Order what has changed'}
              </ActionButton>
            )}
            {mayDelete && (
              <ConfirmDialog
                trigger="Delete"
                title="Delete this delivery’s files?"
                consequences={[
                  'They can no longer be downloaded, and a download cannot be resumed.',
                  'What was billed stays billed, and is not billed again in another delivery.',
                ]}
                action={deleteAction.bind(null, id, side)}
                submit="Delete files"
              />
            )}
          </>
        }
      />
      {delivery.error && (
        <Callout tone="danger" title="It could not be built">
          {delivery.error}
        </Callout>
      )}
      {delivery.obstacle && <Callout tone="warning">{delivery.obstacle}</Callout>}
      {status === 'queued' || status === 'building' ? (
        <Progress delivery={delivery} />
      ) : (
        <Figures delivery={delivery} />
      )}
      {cost && <CostCard {...{ delivery, cost, isBuyer }} />}
      {status === 'ready' && <FilesList {...{ context, delivery, query, isBuyer }} />}
      {isBuyer && manifest_url && (
        <Card
          title="Download with a key"
          description="Needs curl and jq, and your API key in KEY. Run it again to resume."
        >
          <CodeBlock code={downloadScript(manifest_url)} label="the download script" />
        </Card>
      )}
      <Details delivery={delivery} side={side} />
    </>
  )
}

function Progress({ delivery: { status, posts, expected_posts } }: { delivery: DeliveryView }): ReactNode {
  const step = expected_posts === null ? 'Finding the posts' : `Packing ${formatCount(expected_posts, 'post')}`
  return (
    <Card title="Progress" actions={<AutoRefresh everySeconds={1} />}>
      <ProgressBar
        label={status === 'queued' ? 'Waiting for the worker' : step}
        bytes={posts}
        totalBytes={expected_posts ?? 0}
      />
      <p className="text-muted">Building it costs nothing. You can leave this page.</p>
    </Card>
  )
}

function Figures({ delivery }: { delivery: DeliveryView }): ReactNode {
  return (
    <Stats>
      <Stat label="Posts" value={formatNumber(delivery.posts)} note={delivery.has_more && 'More follow its cursor'} />
      <Stat label="Removals" value={formatNumber(delivery.removals)} />
      <Stat label="Size" value={formatBytes(delivery.bytes)} />
      <Stat
        label="Billed so far"
        value={formatMoney(delivery.billed_cost, delivery.currency)}
        note={formatCount(delivery.billed_posts, 'post')}
      />
    </Stats>
  )
}

function Details({ delivery, side }: { delivery: DeliveryView; side: Side }): ReactNode {
  const { id, license_id, plan_name, site, since, cursor, status, created_at, expires_at } = delivery
  return (
    <Card title="Details">
      <DescriptionList>
        <Description term="Id">
          <CopyText value={id} label="the id" />
        </Description>
        <Description term="License">
          <Link className="link" href={`/${side}/licenses/${license_id}`}>
            {plan_name}
          </Link>
        </Description>
        <Description term="Site">{site ?? 'All that the license covers'}</Description>
        <Description term="Ordered">
          <Time value={created_at} />
        </Description>
        {expires_at && (
          <Description term={status === 'ready' ? 'Files kept until' : 'Ended'}>
            <Time value={expires_at} />
          </Description>
        )}
        {since && (
          <Description term="Since">
            <CopyText value={since} label="the earlier cursor" />
          </Description>
        )}
        {cursor && (
          <Description term="Next cursor">
            <CopyText value={cursor} label="the next cursor" />
          </Description>
        )}
      </DescriptionList>
    </Card>
  )
}

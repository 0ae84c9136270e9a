import type { Metadata } from 'next'
import Link from 'next/link'
import type { ReactNode } from 'react'
import { BillTable } from '@/components/billing/bill-table'
import { CheckoutStatusBadge } from '@/components/checkout/status-badge'
import { ConfirmDialog } from '@/components/forms/form-dialog'
import { Card } from '@/components/ui/card'
import { CopyText } from '@/components/ui/code'
import { Description, DescriptionList } from '@/components/ui/description-list'
import { formatCount } from '@/components/ui/format'
import { PageHeader } from '@/components/ui/page-header'
import { orNotFound, withQuery } from '@/components/ui/query'
import { Subline } from '@/components/ui/table'
import { Time } from '@/components/ui/time'
import { getPurchase } from '@/lib/billing/purchases/records'
import { isSettled, type PlatformView, type PurchaseView } from '@/lib/billing/purchases/schemas'
import { panelPage } from '../../../panel-page'
import { cancelCheckoutAction } from '../actions'

export const metadata: Metadata = { title: 'Checkout' }

const ACCEPTED_BY = {
  sign_in: 'A member signed in and accepted the terms',
  pass: 'The terms were accepted on the agent’s single-use URL, without a sign-in',
}

export default async function CheckoutPage({ params }: { params: Promise<{ id: string }> }): Promise<ReactNode> {
  const { context, canEdit } = await panelPage()
  const checkout = await orNotFound(getPurchase(context, (await params).id))
  const { id, status, quote } = checkout
  const trial = quote.trial_days > 0 ? ` A trial of ${formatCount(quote.trial_days, 'day')} comes first.` : ''
  return (
    <>
      <PageHeader
        back={{ href: '/admin/agents/checkouts', label: 'Checkouts' }}
        title={`Checkout for ${checkout.plan_name}`}
        badge={<CheckoutStatusBadge status={status} />}
        actions={
          canEdit &&
          !isSettled(status) && (
            <ConfirmDialog
              trigger="Cancel checkout"
              title="Cancel this checkout?"
              consequences={[
                'Nobody can confirm it or pay for it any more.',
                'A request for a license that it made is withdrawn. The agent stays linked.',
              ]}
              action={cancelCheckoutAction.bind(null, id)}
              submit="Cancel checkout"
            />
          )
        }
      />
      <div className="grid grid-cols-1 items-start gap-6 xl:grid-cols-2">
        <Card title="Details">
          <Details checkout={checkout} />
        </Card>
        <Card title="Quote" description={`For the first ${quote.interval} of version ${quote.plan_version}.${trial}`}>
          {quote.lines.length > 0 ? <BillTable label="Quote" bill={quote} /> : 'This plan has no base fee.'}
        </Card>
      </div>
    </>
  )
}

function Details({ checkout }: { checkout: PurchaseView }): ReactNode {
  const { customer_id, client_id, license_id, confirmed_at, accepted_by } = checkout
  const moment = (term: string, time: string | null): ReactNode =>
    time && (
      <Description term={term}>
        <Time value={time} />
      </Description>
    )
  return (
    <DescriptionList>
      {customer_id && (
        <Description term="Customer">
          <Link className="link" href={`/admin/customers/${customer_id}`}>
            {checkout.customer_name}
          </Link>
          <Subline>{checkout.user_email}</Subline>
        </Description>
      )}
      {client_id && (
        <Description term="Agent">
          <Link className="link" href={withQuery('/admin/agents/checkouts', { client_id })}>
            {checkout.client_name}
          </Link>
          <Subline>
            {checkout.link_id ? 'It was linked when it opened this' : 'It opened this while asking to be linked'}
          </Subline>
        </Description>
      )}
      {checkout.platform && <Platform platform={checkout.platform} />}
      {license_id && (
        <Description term="License">
          <Link className="link" href={`/admin/licenses/${license_id}`}>
            {checkout.plan_name}
          </Link>
          <Subline>
            {accepted_by ? ACCEPTED_BY[accepted_by] : 'The customer had it, or had asked for it, already'}
          </Subline>
        </Description>
      )}
      {checkout.code && <Description term="Discount code">{checkout.code}</Description>}
      {checkout.live_only && <Description term="Access">Live only, without bulk delivery</Description>}
      {moment('Opened', checkout.created_at)}
      {moment('Single-use URL used', checkout.url_used_at)}
      {moment('Confirmed', confirmed_at)}
      {moment('Cancelled', checkout.cancelled_at)}
      {!checkout.cancelled_at && moment('Open until', checkout.expires_at)}
      <Description term="Id">
        <CopyText value={checkout.id} label="id" />
      </Description>
    </DescriptionList>
  )
}

function Platform({ platform }: { platform: PlatformView }): ReactNode {
  const { host, profile_url, is_proven, ucp_version, buyer } = platform
  const named = [buyer.first_name, buyer.last_name, buyer.email].filter(Boolean).join(' ')
  return (
    <>
      <Description term="Platform">
        <Link className="link" href={withQuery('/admin/agents/checkouts', { search: host })}>
          {host}
        </Link>
        <Subline>
          UCP {ucp_version}.{' '}
          {is_proven ? 'It signed with a key of its profile' : 'It did not sign, so anyone may have named it'}
        </Subline>
      </Description>
      <Description term="Its profile">
        <CopyText value={profile_url} label="profile URL" />
      </Description>
      {named && (
        <Description term="Buyer that it named">
          <bdi>{named}</bdi>
          <Subline>Not checked</Subline>
        </Description>
      )}
    </>
  )
}

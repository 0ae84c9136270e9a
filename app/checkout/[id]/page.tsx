import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { CardShell } from '@/components/shell/card-shell'
import { orNotFound, readQuery, type SearchParams } from '@/components/ui/query'
import { type PurchasePage, readPurchasePage } from '@/lib/billing/purchases/page'
import { isSettled } from '@/lib/billing/purchases/schemas'
import { requestContext } from '@/lib/identity/request-context'
import { readTicket } from '../ticket'
import { Confirm } from './confirm'
import { DoorstepCard } from './doorstep'
import { FirstKey } from './first-key'
import { Held, OffSale, ShutOut, Waiting } from './interludes'
import { Opener } from './opener'
import { Outcome } from './outcome'
import { Pay } from './pay'
import { Signer } from './signer'

export const metadata: Metadata = { title: 'Checkout', robots: { index: false } }

interface CheckoutProps {
  params: Promise<{ id: string }>
  searchParams: SearchParams
}

export default async function CheckoutPage({ params, searchParams }: CheckoutProps): Promise<ReactNode> {
  const context = await requestContext()
  const { token, code, checkout: paymentPageId } = await readQuery(searchParams)
  const ticket = await readTicket(context, (await params).id)
  const page = await orNotFound(readPurchasePage(context, ticket, { token, code }))
  if (page.kind === 'doorstep') return <DoorstepCard page={page} token={token ?? ''} />

  return (
    <CardShell
      wide={page.step?.kind === 'confirm'}
      title={page.planName}
      description={<Opener agent={page.agent} platform={page.platform} account={page.account} />}
    >
      <Body page={page} paymentPageId={paymentPageId} />
      {page.platform && page.status === 'complete' && <FirstKey page={page} />}
      {page.signer && <Signer id={page.id} signer={page.signer} />}
    </CardShell>
  )
}

function Body({ page, paymentPageId }: { page: PurchasePage; paymentPageId: string | undefined }): ReactNode {
  const { step, status } = page
  if (isSettled(status)) return <Outcome page={page} status={status} />
  if (!step) return <ShutOut page={page} isBackFromPaying={paymentPageId !== undefined} />
  if (step.kind === 'confirm') return <Confirm page={page} step={step} />
  if (step.kind === 'held') return <Held page={page} licenseStatus={step.licenseStatus} />
  if (step.kind === 'wait') return <Waiting page={page} mayVerifyInstead={step.mayVerifyInstead} />
  if (step.kind === 'off_sale') return <OffSale page={page} />
  return <Pay page={page} step={step} paymentPageId={paymentPageId} />
}

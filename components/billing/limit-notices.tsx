import type { ReactNode } from 'react'
import { ButtonLink } from '@/components/ui/button'
import { Callout } from '@/components/ui/callout'
import { getCharges } from '@/lib/billing/statement'
import type { LicenseView } from '@/lib/licensing/license-schemas'
import type { Context } from '@/lib/platform/context'

function hasLimit({ status, price, spending_caps }: LicenseView): boolean {
  return status === 'active' && (price.prepaid || spending_caps.customer !== null || spending_caps.publisher !== null)
}

/** Tells a lab which of its licenses answer 402 for want of credit, or at a spending cap. */
export function LimitNotices({ context, licenses }: { context: Context; licenses: LicenseView[] }): ReactNode {
  return licenses
    .filter(hasLimit)
    .map((license) => <LimitNotice key={license.id} context={context} license={license} />)
}

async function LimitNotice({ context, license }: { context: Context; license: LicenseView }): Promise<ReactNode> {
  const { is_at_cap, is_out_of_credit } = await getCharges(context, license.id)
  if (!is_at_cap && !is_out_of_credit) return null
  return (
    <Callout
      tone="danger"
      title={`Your ${license.plan_name} license ${is_out_of_credit ? 'is out of prepaid credit' : 'is at its spending cap'}`}
      action={
        <ButtonLink variant="primary" href={`/dashboard/licenses/${license.id}`}>
          Open the license
        </ButtonLink>
      }
    >
      Requests that cost anything are refused with 402 until{' '}
      {is_out_of_credit ? 'it is topped up' : 'the cap is raised or its next month begins'}.
    </Callout>
  )
}

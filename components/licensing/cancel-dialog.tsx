import type { ReactNode } from 'react'
import { ConfirmDialog } from '@/components/forms/form-dialog'
import { formatTime } from '@/components/ui/format'
import { isFree } from '@/lib/pricing/price'
import type { LicenseMoneyProps } from './license-money-props'
import { cancelLicenseAction } from './money-actions'

/** Ends a license when its period does. `CancelledNotice` offers to keep it. */
export function CancelDialog({ license, charges }: Pick<LicenseMoneyProps, 'license' | 'charges'>): ReactNode {
  if (license.cancels_at || !charges.period_ends_at) return null
  return (
    <ConfirmDialog
      trigger="Cancel license"
      variant="secondary"
      title={`Cancel the ${license.plan_name} license?`}
      consequences={[
        `It runs until ${formatTime(charges.period_ends_at)}. Then its keys stop working for good.`,
        ...(isFree(license.price) ? [] : ['No further base fee is charged. Usage up to then is invoiced.']),
        'The cancellation can be taken back until then.',
      ]}
      action={cancelLicenseAction.bind(null, license.id)}
      submit="Cancel at the period’s end"
    />
  )
}

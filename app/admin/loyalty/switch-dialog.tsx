import type { ReactNode } from 'react'
import { ConfirmDialog } from '@/components/forms/form-dialog'
import { type Programme, VOLUME_MONTHS } from '@/lib/billing/loyalty/schemas'
import { switchProgrammeAction } from './actions'

export function SwitchDialog({ programme: { enabled, name } }: { programme: Programme }): ReactNode {
  return enabled ? (
    <ConfirmDialog
      trigger="Switch off"
      title={`Switch off ${name}?`}
      consequences={[
        'Every tier’s discount ends with each license’s running month, and its members are told by mail.',
        'No more rewards are earned. Those already earned can be spent until they expire.',
      ]}
      action={switchProgrammeAction.bind(null, false)}
      submit="Switch it off"
    />
  ) : (
    <ConfirmDialog
      trigger="Switch on"
      variant="primary"
      submitVariant="primary"
      title={`Switch on ${name}?`}
      consequences={[
        `What customers have paid in the last ${VOLUME_MONTHS} months counts. Those who reach a tier are told by mail.`,
        'Their discounts count from each license’s next month, on top of any that they have.',
        'Only invoices paid from now on earn rewards.',
        'The tiers are shown on your public plans page.',
      ]}
      action={switchProgrammeAction.bind(null, true)}
      submit="Switch it on"
    />
  )
}

import type { ReactNode } from 'react'
import { TextField } from '@/components/forms/fields'
import { ConfirmDialog } from '@/components/forms/form-dialog'
import { priceText } from '@/components/licensing/plan-summary'
import type { PlanView } from '@/lib/licensing/plan-schemas'
import { moveCustomersAction } from './actions'

export function MoveDialog({ plan }: { plan: PlanView }): ReactNode {
  return (
    <ConfirmDialog
      trigger="Move customers to this version"
      size="sm"
      variant="secondary"
      submitVariant="primary"
      title={`Move customers to version ${plan.version}?`}
      consequences={[
        `Every running license on an older version gets a mail now, and moves at its first renewal after the notice. This version’s price: ${priceText(plan.price)}.`,
        'Each keeps its keys and its overrides. A lab that does not want the new terms can cancel before then.',
        'You can take a move back on the license’s page.',
      ]}
      action={moveCustomersAction.bind(null, plan.slug)}
      submit="Give notice"
    >
      <TextField name="notice_days" label="Days of notice" inputMode="numeric" defaultValue="30" />
    </ConfirmDialog>
  )
}

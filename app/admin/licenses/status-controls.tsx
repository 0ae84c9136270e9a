import type { ReactNode } from 'react'
import { ActionButton } from '@/components/forms/action-button'
import { TextAreaField } from '@/components/forms/fields'
import { ConfirmDialog } from '@/components/forms/form-dialog'
import type { LicenseView } from '@/lib/licensing/license-schemas'
import { isFree } from '@/lib/pricing/price'
import { moveLicenseAction } from './actions'

export function ReasonField({ optional }: { optional?: boolean }): ReactNode {
  return (
    <TextAreaField
      name="reason"
      label="Reason"
      optional={optional}
      hint="The customer reads this, by mail and in its dashboard."
    />
  )
}

function StartDialog({ license }: { license: LicenseView }): ReactNode {
  return (
    <ConfirmDialog
      trigger="Start without payment"
      variant="secondary"
      submitVariant="primary"
      title="Start this license without payment?"
      consequences={[
        `The keys of ${license.customer_name} work from the next request, and its months are counted from now.`,
        'Nothing is waived: it owes any first fee by invoice.',
      ]}
      action={moveLicenseAction.bind(null, license.id, 'Started')}
      submit="Start license"
    />
  )
}

/** The moves that the license's status allows. */
export function StatusControls({ license }: { license: LicenseView }): ReactNode {
  const { id, status, customer_name, plan_name } = license
  const hasFee = Number(license.price.base) > 0
  if (status === 'ended') return null
  if (status === 'pending') {
    return (
      <>
        <ConfirmDialog
          trigger="Decline"
          triggerLabel={`Decline ${customer_name}`}
          title={`Decline ${customer_name}?`}
          consequences={[
            `It gets no ${plan_name} license, and any key it made for one never works.`,
            'It may ask again.',
          ]}
          action={moveLicenseAction.bind(null, id, 'Declined')}
          submit="Decline request"
        >
          <ReasonField />
        </ConfirmDialog>
        {license.awaiting === 'payment' ? (
          <StartDialog license={license} />
        ) : (
          <ActionButton
            variant="primary"
            aria-label={`Approve ${customer_name}`}
            action={moveLicenseAction.bind(null, id, 'Approved')}
          >
            Approve
          </ActionButton>
        )}
      </>
    )
  }
  return (
    <>
      {status === 'suspended' ? (
        <ActionButton variant="primary" action={moveLicenseAction.bind(null, id, 'Resumed')}>
          Resume
        </ActionButton>
      ) : (
        <ConfirmDialog
          trigger="Suspend"
          variant="secondary"
          title="Suspend this license?"
          consequences={[
            `Every key of ${customer_name} for ${plan_name} is refused from the next request.`,
            'The same keys work again when you resume it.',
            ...(hasFee ? ['The base fee is still charged meanwhile. To stop it, cancel the license.'] : []),
          ]}
          action={moveLicenseAction.bind(null, id, 'Suspended')}
          submit="Suspend license"
        >
          <ReasonField optional />
        </ConfirmDialog>
      )}
      <ConfirmDialog
        trigger="End"
        title="End this license?"
        consequences={[
          `Every key of ${customer_name} for ${plan_name} stops working${license.by_membership ? '' : ' for good'}.`,
          ...(isFree(license.price)
            ? []
            : ['Nothing is refunded, and usage so far is invoiced. To give money back, issue a credit note.']),
          license.by_membership
            ? 'The reader gets no license from any membership until you release them, under Subscribers.'
            : 'This cannot be undone. Its usage stays in the ledger.',
        ]}
        action={moveLicenseAction.bind(null, id, 'Ended')}
        submit="End license"
      >
        <ReasonField optional />
      </ConfirmDialog>
    </>
  )
}

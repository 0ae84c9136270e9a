import type { ReactNode } from 'react'
import { ActionButton } from '@/components/forms/action-button'
import type { ButtonLook } from '@/components/ui/button'
import { manageCardsAction } from './payer-actions'

/** Leads to the provider's page for cards. For a lab's owners. */
export function CardButton({
  customerId,
  hasCard,
  ...look
}: ButtonLook & { customerId: string; hasCard: boolean }): ReactNode {
  return (
    <ActionButton action={manageCardsAction.bind(null, customerId)} {...look}>
      {hasCard ? 'Manage cards' : 'Add a card'}
    </ActionButton>
  )
}

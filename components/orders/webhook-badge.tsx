import type { ReactNode } from 'react'
import { Badge, type Tone } from '@/components/ui/badge'
import type { WebhookState } from '@/lib/commerce/orders/schemas'

export const WEBHOOK_LABELS: Record<WebhookState, string> = {
  delivered: 'Delivered',
  pending: 'Pending',
  given_up: 'Given up',
  withheld: 'Withheld',
  none: 'No webhook',
}

const TONES: Record<string, Tone> = { delivered: 'success', pending: 'warning', given_up: 'danger' }

export function WebhookBadge({ state }: { state: WebhookState | 'superseded' }): ReactNode {
  return <Badge tone={TONES[state]}>{state === 'superseded' ? 'Superseded' : WEBHOOK_LABELS[state]}</Badge>
}

import type { ReactNode } from 'react'
import { Badge, type Tone } from '@/components/ui/badge'
import type { PurchaseStatus } from '@/lib/billing/purchases/schemas'

export const STATUS_LABELS: Record<PurchaseStatus, string> = {
  open: 'Open',
  awaiting_approval: 'Awaiting approval',
  awaiting_payment: 'Awaiting payment',
  complete: 'Complete',
  cancelled: 'Cancelled',
  expired: 'Expired',
}

const TONES: Partial<Record<PurchaseStatus, Tone>> = {
  awaiting_approval: 'warning',
  awaiting_payment: 'warning',
  complete: 'success',
}

export function CheckoutStatusBadge({ status }: { status: PurchaseStatus }): ReactNode {
  return <Badge tone={TONES[status]}>{STATUS_LABELS[status]}</Badge>
}

import type { ReactNode } from 'react'
import { Badge, type Tone } from '@/components/ui/badge'
import { formatDate } from '@/components/ui/format'
import type { LicenseStatus, LicenseView } from '@/lib/licensing/license-schemas'

export const LICENSE_STATUS_LABELS = { pending: 'Pending', active: 'Active', suspended: 'Suspended', ended: 'Ended' }
const TONES: Record<LicenseStatus, Tone> = {
  pending: 'warning',
  active: 'success',
  suspended: 'danger',
  ended: 'neutral',
}

/** What a list adds under the badge. */
export function statusNote(
  { status, awaiting, cancels_at, unpaid_from, trial_ends_at, by_membership }: LicenseView,
  nowMs: number,
): string | null {
  if (status === 'ended') return null
  if (awaiting) return `Waiting for ${awaiting}`
  if (unpaid_from && Date.parse(unpaid_from) <= nowMs) return 'Unpaid: gets 402'
  if (by_membership) return 'By membership'
  if (cancels_at) return `Ends ${formatDate(cancels_at)}`
  return trial_ends_at && Date.parse(trial_ends_at) > nowMs ? `Trial until ${formatDate(trial_ends_at)}` : null
}

export function LicenseStatusBadge({ status }: { status: LicenseStatus }): ReactNode {
  return <Badge tone={TONES[status]}>{LICENSE_STATUS_LABELS[status]}</Badge>
}

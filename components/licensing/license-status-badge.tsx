import type { ReactNode } from 'react'
import { Badge, type Tone } from '@/components/ui/badge'
import type { LicenseStatus } from '@/lib/licensing/license-schemas'

export const LICENSE_STATUS_LABELS = { pending: 'Pending', active: 'Active', suspended: 'Suspended', ended: 'Ended' }
const TONES: Record<LicenseStatus, Tone> = {
  pending: 'warning',
  active: 'success',
  suspended: 'danger',
  ended: 'neutral',
}

export function LicenseStatusBadge({ status }: { status: LicenseStatus }): ReactNode {
  return <Badge tone={TONES[status]}>{LICENSE_STATUS_LABELS[status]}</Badge>
}

import { formatCount } from '@/components/ui/format'
import type { Contract } from '@/lib/licensing/contract'

export const AUDIT_LABELS: Record<Contract['audit_frequency'], string> = {
  never: 'Never',
  monthly: 'Every month',
  quarterly: 'Every 3 months',
  half_yearly: 'Every 6 months',
  yearly: 'Every year',
}

function retentionText(days: number | null): string {
  if (days === null) return 'Copies may be kept with no time limit'
  return days === 0 ? 'No copies may be kept' : `Copies may be kept for ${formatCount(days, 'day')}`
}

export function describeContract(contract: Contract): string[] {
  const { audit_frequency } = contract
  return [
    contract.attribution_required ? 'Attribution is required' : 'No attribution is needed',
    contract.derivative_outputs_permitted ? 'Derivative outputs are allowed' : 'No derivative outputs',
    contract.sublicensing_permitted ? 'Sublicensing is allowed' : 'No sublicensing',
    retentionText(contract.retention_days),
    audit_frequency === 'never' ? 'No scheduled audits' : `An audit ${AUDIT_LABELS[audit_frequency].toLowerCase()}`,
  ]
}

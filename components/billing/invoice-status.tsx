import type { ReactNode } from 'react'
import { Badge, type Tone } from '@/components/ui/badge'
import type { Filter } from '@/components/ui/list-toolbar'
import type { Query } from '@/components/ui/query'
import { optionsOf } from '@/components/ui/select'
import type { InvoiceView } from '@/lib/billing/invoices/schemas'

const INVOICE_STATUS_LABELS = { open: 'Open', paid: 'Paid', carried: 'Carried forward', void: 'Void' }
const TONES: Record<InvoiceView['status'], Tone> = {
  open: 'warning',
  paid: 'success',
  carried: 'neutral',
  void: 'neutral',
}

export const INVOICE_KIND_LABELS: Record<InvoiceView['kind'], string> = {
  first: 'First period',
  period: 'Monthly closing',
  change: 'Change of plan',
  final: 'Final',
  supplementary: 'Late usage',
  top_up: 'Prepaid credit',
}

export function InvoiceStatusBadge({ invoice }: { invoice: InvoiceView }): ReactNode {
  if (invoice.is_overdue) return <Badge tone="danger">Overdue</Badge>
  return <Badge tone={TONES[invoice.status]}>{INVOICE_STATUS_LABELS[invoice.status]}</Badge>
}

export const INVOICE_STATUS_FILTER: Filter = {
  name: 'status',
  label: 'Status',
  all: 'Any status',
  options: optionsOf({ ...INVOICE_STATUS_LABELS, overdue: 'Overdue' }),
}

/** The menu has overdue among the statuses, where the API has a flag for it. */
export function toInvoiceQuery(query: Query): Query {
  return query.status === 'overdue' ? { ...query, status: 'open', overdue: 'true' } : query
}

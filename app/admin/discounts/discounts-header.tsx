import type { ReactNode } from 'react'
import { PageHeader } from '@/components/ui/page-header'
import { LinkTabs } from '@/components/ui/tabs'

const TABS = [
  { label: 'Customers’ discounts', href: '/admin/discounts' },
  { label: 'Codes', href: '/admin/discounts/codes' },
]

export function DiscountsHeader({ actions }: { actions: ReactNode }): ReactNode {
  return (
    <>
      <PageHeader
        title="Discounts"
        description="Each is a line of its own on the invoice. Percentages come off first, then fixed amounts, and tax is added last."
        actions={actions}
      />
      <LinkTabs label="Discounts" tabs={TABS} />
    </>
  )
}

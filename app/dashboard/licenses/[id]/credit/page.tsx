import type { ReactNode } from 'react'
import { CreditHistory } from '@/components/licensing/credit-history'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { requireLab } from '@/lib/identity/request-context'

export const metadata = { title: 'Credit history' }

export default async function CreditPage({
  params,
  searchParams,
}: {
  params: Promise<{ id: string }>
  searchParams: SearchParams
}): Promise<ReactNode> {
  const { context } = await requireLab()
  return (
    <CreditHistory
      context={context}
      side="dashboard"
      licenseId={(await params).id}
      query={await readQuery(searchParams)}
    />
  )
}

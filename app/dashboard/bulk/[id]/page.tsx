import type { ReactNode } from 'react'
import { DeliveryPage } from '@/components/bulk/delivery-page'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { requireLab } from '@/lib/identity/request-context'

export const metadata = { title: 'Bulk delivery' }

interface PageProps {
  params: Promise<{ id: string }>
  searchParams: SearchParams
}

export default async function LabDeliveryPage({ params, searchParams }: PageProps): Promise<ReactNode> {
  const { context } = await requireLab()
  return (
    <DeliveryPage context={context} id={(await params).id} query={await readQuery(searchParams)} side="dashboard" />
  )
}

import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { DeliveryPage } from '@/components/bulk/delivery-page'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { panelPage } from '../../../panel-page'

export const metadata: Metadata = { title: 'Bulk delivery' }

interface PageProps {
  params: Promise<{ id: string }>
  searchParams: SearchParams
}

export default async function StaffDeliveryPage({ params, searchParams }: PageProps): Promise<ReactNode> {
  const { context } = await panelPage()
  return <DeliveryPage context={context} id={(await params).id} query={await readQuery(searchParams)} side="admin" />
}
